import { messageOf } from '@longeron/core/internal';
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Node as YamlNode,
  type YAMLMap,
} from 'yaml';
import { quote, refuse, type Mistakes, type Place } from '../check/mistakes.js';
import { isEntries, isList, MAX_DEPTH, MAX_NODES, type Node } from './node.js';

const NOTHING = /^(~|null|Null|NULL)$/;

/** Turns a YAML document into nodes. An alias shares its anchor's node, but counts for all that is in it. */
class Converter {
  readonly #anchors = new Map<string, { value: Node['value']; size: number; height: number }>();
  #size = 0;
  #deepest = 0;

  constructor(
    readonly placeAt: (offset: number | undefined) => Place,
    readonly mistakes: Mistakes,
  ) {}

  convert(yaml: YamlNode | null, place: Place, depth: number): Node {
    if (isAlias(yaml)) {
      const anchor = this.#anchors.get(yaml.source);
      if (!anchor) refuse(place, `the alias ${quote(`*${yaml.source}`)} needs an anchor that ends before it`);
      this.#count(place, anchor.size, depth + anchor.height);
      return { place, value: anchor.value };
    }
    const [sizeBefore, deepestBefore] = [this.#size, this.#deepest];
    this.#deepest = 0;
    this.#count(place, 1, depth);
    const value = this.#valueOf(yaml, depth);
    if (yaml?.anchor)
      this.#anchors.set(yaml.anchor, { value, size: this.#size - sizeBefore, height: this.#deepest - depth });
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return { place, value };
  }

  #count(place: Place, size: number, depth: number): void {
    this.#size += size;
    this.#deepest = Math.max(this.#deepest, depth);
    if (this.#size > MAX_NODES)
      refuse(place, `the ICD has more than ${MAX_NODES} values, aliases expanded; split it`);
    if (depth > MAX_DEPTH) refuse(place, `the ICD nests more than ${MAX_DEPTH} deep`);
  }

  #valueOf(yaml: YamlNode | null, depth: number): Node['value'] {
    if (isMap(yaml)) return this.#entriesOf(yaml as YAMLMap<YamlNode | null, YamlNode | null>, depth);
    if (isSeq(yaml)) {
      return (yaml.items as YamlNode[]).map((item) =>
        this.convert(item, this.placeAt(item.range?.[0]), depth + 1),
      );
    }
    const text = isScalar(yaml) && typeof yaml.value === 'string' ? yaml.value.trim() : '';
    return isScalar(yaml) && yaml.type === 'PLAIN' && NOTHING.test(text) ? '' : text;
  }

  #entriesOf(map: YAMLMap<YamlNode | null, YamlNode | null>, depth: number): Map<string, Node> {
    const entries = new Map<string, Node>();
    const own = new Set<string>();
    for (const pair of map.items) {
      const place = this.placeAt(pair.key?.range?.[0] ?? map.range?.[0]);
      const key = isScalar(pair.key)
        ? String(pair.key.value).trim()
        : this.convert(pair.key, place, depth + 1).value;
      const node = this.convert(pair.value, place, depth + 1);
      if (typeof key !== 'string') this.mistakes.add(place, 'a key must be plain text');
      else if (key === '<<') this.#merge(node, entries);
      else if (own.has(key))
        this.mistakes.add(
          place,
          `${quote(key)} is given twice, first on line ${entries.get(key)?.place.line}`,
        );
      else {
        own.add(key);
        entries.set(key, node);
      }
    }
    return entries;
  }

  #merge(node: Node, entries: Map<string, Node>): void {
    for (const { value } of isList(node.value) ? node.value : [node]) {
      if (!isEntries(value)) this.mistakes.add(node.place, '"<<" merges only mappings');
      else for (const [key, item] of value) if (!entries.has(key)) entries.set(key, item);
    }
  }
}

/** Reads YAML, and so JSON too. */
export function readYaml(text: string, file: string, mistakes: Mistakes): Node {
  const lineCounter = new LineCounter();
  const placeAt = (offset = 0): Place => ({ file, line: Math.max(1, lineCounter.linePos(offset).line) });
  // The failsafe schema keeps scalars as written, so that a label `off` or a name `010` is not reinterpreted.
  // The library's own check for repeated keys takes quadratic time.
  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter } as const;
  let document;
  try {
    document = parseDocument(text, options);
  } catch (error) {
    refuse({ file }, `it cannot be read as YAML: ${messageOf(error)}`, error);
  }
  for (const { code, message, pos } of document.errors) {
    if (code === 'RESOURCE_EXHAUSTION') refuse(placeAt(pos[0]), `the ICD nests more than ${MAX_DEPTH} deep`);
    const cause = code === 'MULTIPLE_DOCS' ? 'a second document starts here, but an ICD is one' : message;
    mistakes.add(placeAt(pos[0]), `not valid YAML: ${cause}`);
    // After these the parser is lost, and finds fault with every line.
    if (code === 'TAB_AS_INDENT' || code === 'BAD_SCALAR_START') break;
  }
  mistakes.throwIfAny();
  return new Converter(placeAt, mistakes).convert(document.contents, placeAt(document.contents?.range[0]), 0);
}
