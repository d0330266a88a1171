// Builds elements so that a string can only ever be text.

/** `on…` attributes are listeners. An attribute or child that is null or false is left out. */
export function element(name, attributes = {}, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) made.addEventListener(key.slice(2), value);
    else if (isGiven(value)) made.setAttribute(key, value === true ? "" : value);
  }
  made.append(...children.flat().filter(isGiven));
  return made;
}

function isGiven(value) {
  return value !== null && value !== undefined && value !== false;
}
