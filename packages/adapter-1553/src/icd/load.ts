import { decodeText } from '@longeron/core/internal';
import { readFile } from 'node:fs/promises';
import { checkDocument } from './check/document.js';
import { Mistakes } from './check/mistakes.js';
import type { BitNumbering } from './check/position.js';
import { icdOf, type Icd } from './icd.js';
import { readObject } from './read/node.js';
import { readYaml } from './read/yaml.js';

export interface IcdOptions {
  readonly bitNumbering?: BitNumbering;
  readonly sheet?: string;
}

export function parseIcd(source: string | object, options: IcdOptions = {}, file = 'ICD'): Icd {
  const mistakes = new Mistakes();
  const root = typeof source === 'string' ? readYaml(source, file, mistakes) : readObject(source, { file });
  return icdOf(checkDocument(root, options.bitNumbering, mistakes), mistakes.notices);
}

export async function loadIcd(path: string, options: IcdOptions = {}): Promise<Icd> {
  return parseIcd(decodeText(await readFile(path)).text, options, path);
}
