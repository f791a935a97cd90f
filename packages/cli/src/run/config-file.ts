import { LongeronError } from '@longeron/core';
import { decodeText, messageOf } from '@longeron/core/internal';
import { createReadStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { whyNot } from '../shell/file-error.js';
import { expandVariables, plainValue } from './variables.js';

const MAX_BYTES = 2 ** 20;

/** What on a faulty line is hard to see, or looks right. */
const HINTS: readonly [RegExp, string][] = [
  [/[[{](?:[^'"]*[\s,])?\$\{/, 'within [ ] or { }, quote "${NAME}"'],
  [/\u00a0/, 'the line has a no-break space, as text copied from a page may: type a plain one'],
  [/[‘’“”]/, 'the line has curly quotes: type straight ones'],
  [/^```/, 'remove the ``` lines around the YAML'],
];

interface Mistake {
  readonly line: number;
  readonly text: string;
}

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

/** A YAML file with its variables filled in, which collects mistakes and knows their lines. */
export class ConfigFile {
  readonly directory: string;
  readonly value: unknown;
  readonly #lines = new LineCounter();
  readonly #document: Document;
  readonly #mistakes: Mistake[] = [];
  /** Where a variable is missing, whatever else is wrong follows from that. */
  readonly #unfilledLines = new Set<number>();

  static async read(name: string): Promise<ConfigFile> {
    const bytes = await buffer(createReadStream(name, { end: MAX_BYTES })).catch((cause) => {
      throw new Error(`cannot read ${name} (${whyNot(cause)})`, { cause });
    });
    if (bytes.length > MAX_BYTES) throw new Error(`${name} is over 1 MiB, which is too much for a config`);
    const { text, encoding } = decodeText(bytes);
    const guessed = `${name} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8`;
    return new ConfigFile(name, text, encoding === 'windows-1252' ? [guessed] : []);
  }

  private constructor(
    readonly name: string,
    private readonly text: string,
    readonly warnings: readonly string[],
  ) {
    this.directory = dirname(resolve(name));
    // Without pretty errors, none quotes the file, which may hold a password.
    this.#document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, merge: true });
    for (const { pos, message } of [...this.#document.errors, ...this.#document.warnings]) {
      this.#mistakes.push({ line: this.#lineAt(pos[0]), text: message });
    }
    this.throwIfMistaken();
    this.#fillVariables();
    try {
      this.value = this.#document.toJS();
    } catch (error) {
      throw new LongeronError('INVALID_OPTION', `${name}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Notes a mistake at the line of the path, or of as much of it as exists. */
  report(path: Path, text: string): void {
    const line = this.lineOf(path);
    if (!this.#unfilledLines.has(line)) this.#mistakes.push({ line, text });
  }

  throwIfMistaken(): void {
    if (this.#mistakes.length === 0) return;
    const sorted = this.#mistakes.toSorted((a, b) => a.line - b.line);
    const written = this.text.split('\n');
    const describe = ({ line, text }: Mistake): string => {
      const hints = HINTS.flatMap(([sign, hint]) => (sign.test(written[line - 1] ?? '') ? hint : []));
      return `${this.name}:${line}: ${[text, ...hints].join('; ')}`;
    };
    const lines = [...new Set(sorted.map(describe))];
    const heading = lines.length > 1 ? [`${this.name} has ${lines.length} mistakes`] : [];
    throw new LongeronError('INVALID_OPTION', [...heading, ...lines].join('\n'));
  }

  lineOf(path: Path): number {
    let node: unknown = this.#document.contents;
    let place = node;
    for (const key of path) {
      if (isMap(node)) {
        const pair = node.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
        place = pair?.key ?? place;
        node = pair?.value;
      } else if (isSeq(node)) {
        node = node.items[key as number];
        place = node ?? place;
      }
    }
    return this.#lineAt(isNode(place) ? place.range?.[0] : 0);
  }

  #lineAt(offset = 0): number {
    return Math.max(this.#lines.linePos(offset).line, 1);
  }

  /** This comes after parsing, so that nothing in a variable's value is taken for YAML. */
  #fillVariables(): void {
    visit(this.#document, {
      Scalar: (key, scalar) => {
        if (key === 'key' || typeof scalar.value !== 'string' || !scalar.value.includes('${')) return;
        try {
          const text = expandVariables(scalar.value, process.env);
          scalar.value = scalar.type === 'PLAIN' ? plainValue(text) : text;
        } catch (error) {
          const line = this.#lineAt(scalar.range?.[0]);
          this.#mistakes.push({ line, text: messageOf(error) });
          this.#unfilledLines.add(line);
        }
      },
    });
  }
}
