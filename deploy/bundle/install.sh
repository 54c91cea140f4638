#!/bin/sh
# Installs this bundle. It needs no network, Python or make.
set -eu
umask 022

usage() {
  cat <<END
Usage: install.sh [--prefix FOLDER] [--no-switch] [--systemd]

  --prefix FOLDER  Where releases are kept. The default is /opt/anpi.
  --no-switch      Install beside the current release, and leave the link FOLDER/current as it is.
  --systemd        Also make anpi's users and folders, and install its units. It starts nothing.
END
}

fail() {
  echo "install.sh: $*" >&2
  exit 2
}

prefix=/opt/anpi switch=true systemd=false
while [ $# -gt 0 ]; do
  case $1 in
    --prefix)
      [ $# -gt 1 ] || fail "--prefix needs a folder."
      prefix=${2%/}
      shift
      ;;
    --prefix=*) prefix=${1#*=} prefix=${prefix%/} ;;
    --no-switch) switch=false ;;
    --systemd) systemd=true ;;
    -h | --help) usage && exit ;;
    *) usage >&2 && fail "There is no option $1." ;;
  esac
  shift
done

check_options() {
  case $prefix in
    *[!A-Za-z0-9/._-]*) fail "The prefix may have only letters, digits and / . _ -. Choose another with --prefix." ;;
    /*) ;;
    *) fail "Give --prefix as a whole path, such as /opt/anpi." ;;
  esac
  if $systemd; then
    $switch || fail "The units run the current release. Leave out either --systemd or --no-switch."
    [ "$(id -u)" = 0 ] || fail "--systemd makes users and writes in /etc. Run it as root."
    command -v systemd-sysusers >/dev/null || fail "This machine has no systemd. Leave out --systemd."
  fi
}

check_files() {
  [ -f SHA256SUMS ] || fail "SHA256SUMS is missing. Run the install.sh of an unpacked bundle."
  sha256sum --check --quiet --strict SHA256SUMS >&2 ||
    fail "These files do not have their hashes, so nothing was installed. Copy and unpack the bundle again."
  unlisted=$(find . ! -type d ! -path ./SHA256SUMS | cut -c3- | awk '
    NR == FNR { listed[substr($0, 67)]; next }
    !($0 in listed)' SHA256SUMS -)
  [ -z "$unlisted" ] || fail "These files are not the bundle's. Remove them, or unpack it again: $unlisted"
}

check_machine() {
  [ "$(uname -sm)" = "Linux x86_64" ] || fail "This bundle is for Linux on x86-64, and this is $(uname -sm)."
  glibc=$(getconf GNU_LIBC_VERSION 2>/dev/null | cut -d. -f2)
  [ "${glibc:-0}" -ge "${oldest_glibc#*.}" ] ||
    fail "This bundle needs glibc $oldest_glibc or later. Use a newer system, or run make bundle on one like this."
}

# The programs hold their folder's path, so they are installed in place, and the folder is marked last.
install_release() {
  runtime=$home/runtime work=$home/work
  rm -rf "$home"
  mkdir -p "$work/conda" "$home/bin"
  cp -R deploy docs examples README.md RELEASE SHA256SUMS sbom.cdx.json THIRD-PARTY-NOTICES.txt "$home"

  cp conda/*-* "$work/conda" # The bundle's own path may not be one that a URL can hold.
  { echo @EXPLICIT && printf 'file://%s\n' "$work"/conda/*; } >"$work/packages.txt"
  env -i HOME="$work" PATH=/usr/bin:/bin ./conda/micromamba create --quiet --yes --offline --no-rc --no-pyc \
    --root-prefix "$work/mamba" --prefix "$runtime" --file "$work/packages.txt" >&2
  "$runtime/bin/python" -I -m pip --isolated install --quiet --no-index --no-deps --no-compile --no-cache-dir \
    --disable-pip-version-check --root-user-action=ignore --no-warn-script-location wheels/*.whl
  cp programs/* "$runtime/bin"
  touch "$runtime/anpi-bundle"

  cat >"$home/bin/anpi-secrets" <<END
#!$runtime/bin/python -I
import sys

sys.path.insert(0, "$home")
from anpi.cli import run
from deploy.make_secrets import app

run(app, "anpi-secrets")
END
  chmod 755 "$home/bin/anpi-secrets"
  for program in anpi patroni patronictl nats-server etcd etcdctl psql pg_isready openssl; do
    [ ! -e "$runtime/bin/$program" ] || ln -s "../runtime/bin/$program" "$home/bin"
  done
  ln -s ../runtime/sbin/nginx "$home/bin"
  rm -rf "$work"
  # The services cannot write here, and would otherwise compile every module at each start.
  "$runtime/bin/python" -I -m compileall -qq -j 0 -x '/tests?/' "$runtime/lib/python3.11" "$home/deploy" || true
  chmod -R go-w "$home"
  "$home/bin/anpi" --version >/dev/null || fail "anpi does not run from $home. Is its file system mounted noexec?"
  touch "$home/installed"
}

switch_release() {
  [ -L "$prefix/current" ] || [ ! -e "$prefix/current" ] || fail "$prefix/current is not a link. Move it away."
  ln -sfn "releases/$release" "$prefix/current.new"
  mv -T "$prefix/current.new" "$prefix/current"
}

install_units() {
  mkdir -p /etc/sysusers.d /etc/tmpfiles.d /etc/systemd/system
  cp deploy/systemd/sysusers.conf /etc/sysusers.d/anpi.conf
  cp deploy/systemd/tmpfiles.conf /etc/tmpfiles.d/anpi.conf
  systemd-sysusers /etc/sysusers.d/anpi.conf
  systemd-tmpfiles --create /etc/tmpfiles.d/anpi.conf
  for unit in deploy/systemd/*.service; do
    sed "s|/opt/anpi/|$prefix/|g" "$unit" >"/etc/systemd/system/${unit##*/}"
  done
  [ ! -d /run/systemd/system ] || systemctl daemon-reload
}

check_options
cd "$(dirname "$0")"
check_files
release=$(sed -n 's/^release=//p' RELEASE)
oldest_glibc=$(sed -n 's/^oldest_glibc=//p' RELEASE)
home=$prefix/releases/$release
check_machine

if [ -e "$home/installed" ]; then
  echo "Release $release is in $home already."
else
  { mkdir -p "$prefix/releases" && [ -w "$prefix/releases" ]; } 2>/dev/null ||
    fail "Cannot write in $prefix. Run this as root, or choose another folder with --prefix."
  install_release
  echo "Installed release $release in $home."
fi
if $switch; then
  switch_release
  echo "It is the current release. A running service keeps its own release until it is restarted."
  echo "The commands are in $prefix/current/bin. Add that folder to PATH, and run: anpi doctor"
else
  echo "It is not the current release. To make it so, run install.sh again without --no-switch."
fi
if $systemd; then
  install_units
  echo "The units are installed. For one machine, fill in /etc/anpi/anpi.env and run: systemctl enable --now anpi"
fi
