// Builds elements. Every string becomes a text node, so nothing that a client sends is markup.

function build(element, children) {
  for (const child of children.flat(Infinity)) {
    if (child === null || child === undefined || child === false) continue;
    if (typeof child !== "object" || child instanceof Node) element.append(child);
    else for (const [name, value] of Object.entries(child)) set(element, name, value);
  }
  return element;
}

function set(element, name, value) {
  if (typeof value === "function") element.addEventListener(name.slice(2), value);
  else if (name === "class") element.classList.add(...(value || "").split(" ").filter(Boolean));
  else if (value !== null && value !== undefined && value !== false) element.setAttribute(name, value);
}

function make(create, selector, children) {
  const [tag, ...classes] = selector.split(".");
  return build(create(tag), [{ class: classes.join(" ") }, children]);
}

/** h("td.num", {title: "x"}, "text", child): a plain object among the children sets attributes. */
export const h = (selector, ...children) => make((tag) => document.createElement(tag), selector, children);
export const svg = (selector, ...children) =>
  make((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag), selector, children);

/** Sets a parent's children, changing only the nodes that differ so that focus and selections survive. */
export function show(parent, ...children) {
  morph(parent, build(document.createDocumentFragment(), children));
}

function morph(parent, wanted) {
  const fresh = [...wanted.childNodes];
  fresh.forEach((node, place) => {
    const old = parent.childNodes[place];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old.isEqualNode(node)) return;
    else if (node instanceof Text) old.data = node.data;
    else {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) old.setAttribute(name, value);
      morph(old, node);
    }
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
}
