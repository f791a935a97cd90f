import { isEntries, isList, type Entries, type Node } from '../read/node.js';
import { quote, suggest, type Mistakes, type Place } from './mistakes.js';
import { parseInteger, parseNumber } from './numbers.js';

const MAX_NAME_LENGTH = 200;

/** The name of the outermost section. */
export const WHOLE = 'the ICD';

/** One mapping of an ICD, read key by key. A value that is wrong is recorded as a mistake, and reads as absent. */
export class Section {
  readonly place: Place;
  readonly entries: Entries;

  /** `name` leads each mistake. With `keys`, any other key is one. */
  constructor(
    node: Node,
    readonly name: string,
    readonly mistakes: Mistakes,
    keys?: readonly string[],
  ) {
    this.place = node.place;
    this.entries = isEntries(node.value) ? node.value : new Map();
    if (node.value !== '' && !isEntries(node.value)) this.mistake('must be a mapping of keys to values');
    if (!keys) return;
    for (const key of this.entries.keys()) {
      if (keys.includes(key)) continue;
      const hint = /^\w+:\S/.test(key)
        ? 'put a space after the colon'
        : /^\d+$/.test(key)
          ? 'write decimals with a point, not a comma'
          : suggest(key, keys);
      this.mistake(`has an unknown key ${quote(key)}; ${hint}`, key);
    }
  }

  /** Records a mistake, on the line of `key` if there is one. */
  mistake(text: string, key = ''): undefined {
    return this.mistakes.add(this.entries.get(key)?.place ?? this.place, `${this.name} ${text}`);
  }

  node(key: string): Node | undefined {
    const node = this.entries.get(key);
    return node?.value === '' ? undefined : node;
  }

  has(key: string): boolean {
    return this.node(key) !== undefined;
  }

  require(...keys: string[]): void {
    for (const key of keys) if (!this.has(key)) this.mistake(`needs ${quote(key)}`);
  }

  section(key: string, keys?: readonly string[]): Section | undefined {
    const node = this.node(key);
    return node && new Section(node, this.name === WHOLE ? key : `${this.name}.${key}`, this.mistakes, keys);
  }

  /** The entries of a mapping whose keys are names that the author chose. */
  named(key: string): [string, Node][] {
    return [...(this.section(key)?.entries ?? [])].filter(([name, { place }]) => {
      const usable = name !== '' && name.length <= MAX_NAME_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(name);
      const rule = `a name is one line of 1 to ${MAX_NAME_LENGTH} characters`;
      if (!usable) this.mistakes.add(place, `${quote(name)} cannot be a name: ${rule}`);
      return usable;
    });
  }

  text(key: string): string | undefined {
    const value = this.node(key)?.value;
    if (value === undefined || typeof value === 'string') return value;
    return this.mistake(`needs one value for ${quote(key)}, not a list or mapping`, key);
  }

  /** A list of values. One value alone is a list of one. */
  list(key: string): string[] {
    const node = this.node(key);
    const items = !node ? [] : isList(node.value) ? node.value : [node];
    const texts = items.map((item) => item.value).filter((value) => typeof value === 'string');
    if (texts.length < items.length) this.mistake(`needs a value or a list of values for ${quote(key)}`, key);
    return texts;
  }

  /** The value by `parse`, which gives undefined for what is not `expected`. */
  parsed<T>(key: string, expected: string, parse: (text: string) => T | undefined): T | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    return parse(text) ?? this.mistake(`has ${key} ${quote(text)}, which must be ${expected}`, key);
  }

  integer(key: string, min: number, max: number): number | undefined {
    return this.parsed(key, `a whole number from ${min} to ${max}`, (text) => {
      const value = Number(parseInteger(text));
      return value >= min && value <= max ? value : undefined;
    });
  }

  number(key: string): number | undefined {
    return this.parsed(key, 'a number such as 0.5, or a ratio such as 180/2^15', parseNumber);
  }

  /** One of `choices` in any case, or a lower-case key of `aliases`. */
  choice<T extends string>(
    key: string,
    choices: readonly T[],
    aliases: Record<string, T> = {},
  ): T | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const lower = text.toLowerCase();
    const choice = Object.hasOwn(aliases, lower)
      ? aliases[lower]
      : choices.find((c) => c.toLowerCase() === lower);
    return choice ?? this.mistake(`has an unknown ${key} ${quote(text)}; ${suggest(text, choices)}`, key);
  }
}
