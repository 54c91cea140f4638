// A browser that is too old for a page's script would show a form that takes what is typed and keeps none of it.
// This file is ES5, so that it runs there.
window.addEventListener("load", function () {
  if (document.body.hasAttribute("data-started")) return;
  document.getElementById("not-started").removeAttribute("hidden");
  var forms = document.querySelectorAll("main form");
  for (var n = 0; n < forms.length; n++) forms[n].setAttribute("hidden", "");
});
