from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Float,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    Uuid,
    false,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY

from shared.runtime.erasure import OUTLIVES_ERASURE
from shared.runtime.tables import service_metadata

metadata = service_metadata()
incidents = metadata.tables["incidents"]

# The register of 表3-5. An ID is never deleted, since entries and the audit trail name it.
accounts = Table(
    "accounts",
    metadata,
    Column("user", Text, primary_key=True),
    Column("org", Text, nullable=False, index=True),
    Column("role", Text, nullable=False),
    *(Column(name, Text, nullable=False) for name in ("line", "holder", "department", "contact", "remarks")),
    Column("password_hash", Text, nullable=False),
    # Equal to `password_hash` until the holder has chosen their own.
    Column("initial_hash", Text),
    Column("issued_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("password_set_at", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("signed_in_at", DateTime(timezone=True)),
    Column("withdrawn_at", DateTime(timezone=True)),
    Column("disabled", Boolean, nullable=False, server_default=false()),
    # Raising it ends every session.
    Column("generation", BigInteger, nullable=False, server_default=text("0")),
    # Sealed. It counts once a code has been accepted, and a code's time step is accepted once.
    Column("totp_key", LargeBinary),
    Column("totp_step", BigInteger),
    Column("expires_at", DateTime(timezone=True)),
    # Set if a body that acted for this one issued it. It then expires when that acting ends.
    Column("acting", Uuid),
)

# Each time that an ID of the body `acting_from` has acted for the body `org`.
actings = Table(
    "actings",
    metadata,
    Column("id", Uuid, primary_key=True),
    Column("user", Text, nullable=False, index=True),
    Column("role", Text, nullable=False),
    Column("acting_from", Text, nullable=False, index=True),
    Column("org", Text, nullable=False, index=True),
    Column("reason", Text, nullable=False),
    Column("began_at", DateTime(timezone=True), nullable=False),
    Column("until", DateTime(timezone=True), nullable=False),
    Column("ended_at", DateTime(timezone=True)),
    Column("ended_by", Text),
)

# What each body tells the public of its counters.
contacts = Table(
    "contacts",
    metadata,
    Column("org", Text, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# The bodies that FDMA has ever disabled.
barred_bodies = Table(
    "barred_bodies",
    metadata,
    Column("org", Text, primary_key=True),
    Column("disabled", Boolean, nullable=False),
    Column("generation", BigInteger, nullable=False),
)

# Recent failed sign-ins, by digests of the ID as typed and of where they came from. An empty digest stands for any.
failures = Table(
    "failures",
    metadata,
    Column("user", LargeBinary, primary_key=True),
    Column("source", LargeBinary, primary_key=True),
    Column("count", Integer, nullable=False),
    Column("last_at", DateTime(timezone=True), nullable=False, index=True),
)

# A trigger refuses every change but an insertion. `seal` covers the row and the seal before it.
audit_trail = Table(
    "audit_trail",
    metadata,
    Column("sequence", BigInteger, primary_key=True, autoincrement=False),
    Column("id", Uuid, nullable=False, unique=True),
    Column("at", DateTime(timezone=True), nullable=False),
    *(Column(name, Text, nullable=False) for name in ("user", "org", "role", "zone", "address", "kind", "action")),
    Column("status", Integer, nullable=False),
    Column("incident", Text, nullable=False),
    Column("about", Text, nullable=False),
    Column("count", BigInteger, nullable=False),
    Column("entries", LargeBinary, nullable=False),
    Column("acting_from", Text, nullable=False, server_default=""),
    Column("seal", LargeBinary, nullable=False),
    Index("audit_trail_by_user", "user", "sequence"),
    Index("audit_trail_by_org", "org", "sequence"),
    Index("audit_trail_alerts", "sequence", postgresql_where=text("kind = 'alert'")),
    info=OUTLIVES_ERASURE,
)

# What each account did in each hour, for the alerts.
volumes = Table(
    "volumes",
    metadata,
    Column("hour", BigInteger, primary_key=True),
    Column("user", Text, primary_key=True),
    Column("measure", Text, primary_key=True),
    Column("amount", BigInteger, nullable=False),
)

# The backup files that anpi has written or come across, and has not itself deleted.
backups = Table(
    "backups",
    metadata,
    Column("path", Text, primary_key=True),
    Column("taken_at", DateTime(timezone=True), primary_key=True),
    Column("host", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    # The ids of those whose people it holds. NULL if that is not known.
    Column("incidents", ARRAY(Text)),
    # Whether a restore of it has succeeded.
    Column("is_tried", Boolean, nullable=False, server_default=false()),
    # It was not at its path when last looked for. It may have been moved rather than deleted.
    Column("is_missing", Boolean, nullable=False, server_default=false()),
)

# One row, once backups have been scheduled.
backup_schedule = Table(
    "backup_schedule",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    # In the name of each file that the schedule writes, so that it never deletes another installation's.
    Column("mark", Text, nullable=False),
    # NULL once the schedule has been switched off.
    Column("every_hours", Float),
    Column("began_at", DateTime(timezone=True), nullable=False),
    # Set until a backup succeeds.
    Column("failed_at", DateTime(timezone=True)),
    Column("failure", Text),
)
