// Redraws a tree in place, so that an answer from the server never takes the focus or the caret away.

const keyOf = (node) => `${node.nodeName} ${node.dataset?.key ?? ""}`;

function copyAttributes(node, wanted) {
  for (const { name } of [...node.attributes]) {
    if (!wanted.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
}

function update(node, wanted, holdsTyping) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== wanted.data) node.data = wanted.data;
    return;
  }
  const { value } = wanted;
  copyAttributes(node, wanted);
  node.handlers = wanted.handlers;
  patch(node, [...wanted.childNodes], holdsTyping);
  if (node.type === "checkbox") {
    if (!holdsTyping(node)) node.checked = wanted.checked;
  } else if (node.matches("input, select, textarea") && node.value !== value && !holdsTyping(node)) {
    node.value = value;
  }
}

/** Make the children of `parent` like `wanted`, reusing those with the same tag and `data-key`. */
export function patch(parent, wanted, holdsTyping) {
  const spare = Map.groupBy(parent.childNodes, keyOf);
  const nodes = wanted.map((each) => {
    const node = spare.get(keyOf(each))?.shift();
    if (node) update(node, each, holdsTyping);
    return node ?? each;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) {
      next = next.nextSibling;
    } else if (node.contains(document.activeElement)) {
      // Moving the focused node would blur it; those that it overtakes are put back behind it.
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
  }
}
