// Views describe elements, and `render` changes only what differs, so live values keep focus and selected text.
// Strings only ever become text nodes and attribute values: nothing here parses markup.

type Listener = (event: never) => void;

/** Attributes, `on…` listeners and `--custom` style properties. */
type Props = Readonly<Record<string, string | number | boolean | undefined | Listener>>;

export interface View {
  readonly tag: string;
  readonly props: Props;
  readonly children: readonly Child[];
}

export type Child = View | string | false | undefined | readonly Child[];

/** Describes an element. The selector is a tag with any classes, such as `td.number`. */
export function h(selector: string, props: Props = {}, ...children: Child[]): View {
  const [tag = 'div', ...classes] = selector.split('.');
  if (typeof props.class === 'string') classes.push(props.class);
  return { tag, props: { ...props, class: classes.join(' ') || undefined }, children };
}

const appliedProps = new WeakMap<Element, Props>();

/** Makes an element's children match the views. */
export function render(parent: Element, ...children: Child[]): void {
  let node = parent.firstChild;
  for (const child of flatten(children)) {
    const name = typeof child === 'string' ? '#text' : child.tag.toUpperCase();
    if (node?.nodeName !== name) {
      const created = typeof child === 'string' ? new Text() : document.createElement(child.tag);
      if (node) node.replaceWith(created);
      else parent.append(created);
      node = created;
    }
    if (typeof child !== 'string') update(node as HTMLElement, child);
    else if (node.nodeValue !== child) node.nodeValue = child;
    node = node.nextSibling;
  }
  while (node?.nextSibling) node.nextSibling.remove();
  node?.remove();
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** What a pane shows when it has nothing to show. */
export function emptyState(title: string, ...hint: Child[]): View {
  return h('div.empty', {}, h('strong', {}, title), h('p', {}, hint));
}

/** An absent child holds its place as empty text, so that its coming and going moves no sibling. */
function flatten(children: readonly Child[]): (View | string)[] {
  return children.flatMap((child) =>
    Array.isArray(child) ? flatten(child) : (child as View | string) || '',
  );
}

function update(element: HTMLElement, { props, children }: View): void {
  const before = appliedProps.get(element) ?? {};
  for (const name of Object.keys({ ...before, ...props })) {
    const value = props[name];
    if (value === before[name]) continue;
    if (name.startsWith('on')) Object.assign(element, { [name]: value ?? null });
    else if (name.startsWith('--')) element.style.setProperty(name, String(value ?? ''));
    else if (value === undefined || (value === false && !name.startsWith('aria-')))
      element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  appliedProps.set(element, props);
  render(element, children);
}
