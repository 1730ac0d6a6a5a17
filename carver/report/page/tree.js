// The folders, with archives among them. A folder's children exist only once it is opened.

class FolderTree {
  constructor(list, sounds, onChoose) {
    this.onChoose = onChoose;
    this.root = { name: "All folders", path: "", count: sounds.length, children: new Map() };
    const counts = new Map();
    for (const { folder } of sounds) counts.set(folder, (counts.get(folder) ?? 0) + 1);
    counts.delete(".");
    for (const [folder, count] of counts) {
      let node = this.root;
      for (const name of folder.split("/")) {
        if (!node.children.has(name)) {
          const path = node.path ? `${node.path}/${name}` : name;
          node.children.set(name, { name, path, count: 0, children: new Map() });
        }
        node = node.children.get(name);
        node.count += count;
      }
    }
    list.append(this.makeItem(this.root));
    this.open(this.root, true);
    list.parentElement.hidden = !this.root.children.size;
  }

  makeItem(node) {
    node.toggle = element("button", "toggle");
    node.toggle.setAttribute("aria-label", `Folders in ${node.name}`);
    node.toggle.setAttribute("aria-expanded", false);
    node.toggle.disabled = !node.children.size;
    node.toggle.addEventListener("click", () => this.open(node, !node.list || node.list.hidden));
    const count = element("span", "muted", grouped(node.count));
    node.button = element("button", "label", element("span", "", node.name), count);
    node.button.title = node.path;
    node.button.addEventListener("click", () => this.onChoose(node.path));
    node.item = element("li", "", element("div", "", node.toggle, node.button));
    return node.item;
  }

  open(node, isOpen) {
    if (!node.children.size) return;
    if (!node.list) {
      node.list = node.item.appendChild(element("ul", ""));
      const children = [...node.children.values()].sort((a, b) => compare(a.name, b.name));
      for (const child of children) node.list.append(this.makeItem(child));
      if (children.length === 1) this.open(children[0], true);
    }
    node.list.hidden = !isOpen;
    node.toggle.setAttribute("aria-expanded", isOpen);
  }

  show(path) {
    if (path === this.shown?.path) return;
    this.shown?.button.removeAttribute("aria-current");
    let node = this.root;
    for (const name of path ? path.split("/") : []) {
      this.open(node, true);
      node = node.children.get(name) ?? node;
    }
    this.open(node, true);
    node.button.setAttribute("aria-current", true);
    this.shown = node;
  }
}
