import type { Service, Topic } from '@longeron/core';
import { importFrom } from '@longeron/core/internal';
import { parse } from 'node:path';
import { UsageError } from '../shell/exit.js';
import { readIcd, type IcdFlags } from '../shell/icd-flags.js';
import { harmless } from '../shell/notices.js';
import { createFile, refuseToOverwrite } from '../shell/output-file.js';
import { openOutput } from '../shell/output.js';
import { describe, type Definition, type Server } from './document.js';

export interface AsyncapiFlags extends IcdFlags {
  readonly url?: string;
  readonly title?: string;
  readonly apiVersion: string;
  readonly format?: 'json' | 'yaml';
  readonly out?: string;
  readonly force?: boolean;
}

/** How deep to look into exported objects, such as `export const topics = { nav: { position } }`. */
const MAX_DEPTH = 3;

export async function asyncapi(given: string[], flags: AsyncapiFlags): Promise<void> {
  const { icd, out, force, format = /\.ya?ml$/i.test(out ?? '') ? 'yaml' : 'json' } = flags;
  const files = icd === undefined ? given : [...given, icd];
  if (files.length === 0) throw new UsageError('give a module of topic definitions, or --icd FILE');
  const server = flags.url && !flags.url.startsWith('memory://') ? serverOf(flags.url) : undefined;
  refuseToOverwrite(out === undefined ? [] : [out], force);

  const definitions: Definition[] = [];
  for (const file of files) {
    definitions.push(...(await (/\.[cm]?[jt]s$/.test(file) ? fromModule(file) : fromIcd(file, flags))));
  }
  const info = { title: flags.title ?? parse(files[0]!).name, version: flags.apiVersion };
  const distinct = [
    ...new Map(definitions.toReversed().map((each) => [each.topic, each])).values(),
  ].reverse();
  const document = describe(info, distinct, server);
  const text =
    format === 'yaml'
      ? (await import('yaml')).stringify(document, { aliasDuplicateObjects: false, version: '1.1' })
      : `${harmless(JSON.stringify(document, undefined, 2))}\n`;

  if (out === undefined) {
    const output = openOutput();
    await output.write(text);
    return output.flush();
  }
  const handle = await createFile(out, force);
  await handle.writeFile(text).finally(() => handle.close());
}

/** The broker without its credentials and settings. */
function serverOf(url: string): Server {
  const [, protocol, host] = /^([a-z]+)[\w+.-]*:\/\/(?:.*@)?([^/?,]+)/i.exec(url) ?? [];
  if (!protocol || !host) throw new UsageError('--url must name a broker, such as mqtt://127.0.0.1:1883');
  return { host, protocol: protocol === 'mqtts' ? 'secure-mqtt' : protocol };
}

async function fromIcd(file: string, flags: IcdFlags): Promise<Definition[]> {
  return (await import('../payload/icd-topics.js')).topicsOf(await readIcd(file, flags));
}

async function fromModule(file: string): Promise<Definition[]> {
  const definitions = definitionsIn((await importFrom('.', file)).exports, MAX_DEPTH);
  if (definitions.length === 0) throw new Error(`${file} exports no topic or service`);
  return definitions;
}

function definitionsIn(exports: object, depth: number): Definition[] {
  return Object.entries(exports).flatMap(([name, value]: [string, unknown]): Definition[] => {
    if (isTopic(value)) return [{ name, topic: value }];
    if (typeof value !== 'object' || value === null) return [];
    const { topic, replyCodec } = value as Partial<Service<unknown, unknown, string>>;
    if (isTopic(topic) && replyCodec) return [{ name, topic, replyCodec }];
    return depth > 1 ? definitionsIn(value, depth - 1) : [];
  });
}

/** By its shape, because the module may have its own copy of core. */
function isTopic(value: unknown): value is Topic<unknown, string> {
  const { pattern, codec, unbound } = (value ?? {}) as Partial<Topic<unknown, string>>;
  return typeof pattern === 'string' && typeof codec?.encode === 'function' && Array.isArray(unbound);
}
