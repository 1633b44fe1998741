// The last script to run: by now all the others are listening.

document.querySelector("[autofocus]")?.focus();
document.dispatchEvent(new Event("labdb:shown"));
