// The search and the filters live in the address, so that a reload or a bookmark keeps them.

function readAddress() {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

function writeAddress(state) {
  const text = new URLSearchParams(Object.entries(state).filter(([, value]) => value)).toString();
  if (text !== location.hash.slice(1)) history.replaceState(null, "", `#${text}`);
}
