import { findPackage, messageOf } from '@longeron/core/internal';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readIcd, type IcdFlags } from '../shell/icd-flags.js';
import { counted, notice, warn } from '../shell/notices.js';
import { refuseToOverwrite } from '../shell/output-file.js';
import { MARK } from './comments.js';
import { nameMessages } from './names.js';
import { protoFile } from './proto.js';
import { commandsModule, topicsModule } from './typescript.js';

export interface GenFlags extends IcdFlags {
  readonly out: string;
  readonly core?: string;
  readonly force?: boolean;
}

const SCOPED = '@longeron/core';
const BUNDLED = 'longeron/core';

/** The name by which code in the folder reaches core, which depends on how Longeron was installed. */
async function coreFrom(folder: string): Promise<string> {
  for (const specifier of [SCOPED, BUNDLED]) if (await findPackage(folder, specifier)) return specifier;
  const likely = import.meta.url.includes('/node_modules/longeron/') ? BUNDLED : SCOPED;
  warn(
    `Longeron is not installed where ${folder} can import it; the code imports ${likely}, which --core changes`,
  );
  return likely;
}

async function isOurs(path: string): Promise<boolean> {
  return (await readFile(path, 'utf8').catch(() => '')).startsWith(MARK);
}

export async function gen(path: string, flags: GenFlags): Promise<void> {
  const { out, force } = flags;
  const messages = nameMessages((await readIcd(path, flags)).messages);
  const core = flags.core ?? (await coreFrom(out));
  const files = new Map([
    [join(out, 'topics.ts'), topicsModule(messages, core)],
    [join(out, 'commands.ts'), commandsModule(messages, core)],
    [join(out, 'topics.proto'), protoFile(messages)],
  ]);
  for (const file of files.keys()) if (!(await isOurs(file))) refuseToOverwrite([file], force);
  try {
    await mkdir(out, { recursive: true });
    for (const [file, text] of files) await writeFile(file, text);
  } catch (error) {
    throw new Error(`cannot write to ${out} (${messageOf(error)})`, { cause: error });
  }
  notice(`wrote ${counted(messages.length, 'message')} to ${[...files.keys()].join(', ')}`);
}
