import { Parser } from 'saxen';

/** Gives an attribute of the element that has just opened, or empty text. */
export type Attribute = (name: string) => string;

/** Takes an XML document's events. Names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attribute: Attribute): void;
  text?(text: string): void;
  close?(name: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Walks a document without building it. Entities that a DOCTYPE declares are never expanded. */
export function visitXml(xml: string, visitor: XmlVisitor): void {
  new Parser()
    .on('openTag', (name, attributesOf, decode) => {
      visitor.open?.(local(name), (wanted) => {
        const attributes = attributesOf();
        for (const key in attributes) if (local(key) === wanted) return decode(attributes[key] ?? '');
        return '';
      });
    })
    .on('text', (text, decode) => visitor.text?.(decode(text)))
    .on('cdata', (text) => visitor.text?.(text))
    .on('closeTag', (name) => visitor.close?.(local(name)))
    .on('error', (error) => {
      throw error;
    })
    .parse(xml);
}

/** What `read` makes of each element of one name. */
export function collect<T>(xml: string, element: string, read: (attribute: Attribute) => T): T[] {
  const found: T[] = [];
  visitXml(xml, { open: (name, attribute) => name === element && found.push(read(attribute)) });
  return found;
}
