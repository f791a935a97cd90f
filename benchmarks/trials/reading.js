import { openSource } from '@longeron/adapter-1553';
import { readFile } from 'node:fs/promises';
import { readBare } from '../bare-chapter10.js';

let file;

/** It has the whole file in memory by the time that it is measured, while Longeron reads it from the disk. */
async function bare(path) {
  file ??= await readFile(path);
  let count = 0;
  for (const messages of readBare(file)) {
    for (const { words } of messages) if (words.length === 14) count++;
  }
  return count;
}

async function longeron(path) {
  let count = 0;
  for await (const transactions of await openSource(path)) {
    for (const { data } of transactions) if (data.length === 12) count++;
  }
  return count;
}

/** Transactions read from a file each second, the second time through. */
export default async function reading({ contender, path, transactions }) {
  const read = { bare, longeron }[contender];
  await read(path);
  const start = performance.now();
  if ((await read(path)) !== transactions) throw new Error('transactions are lost');
  return { rate: (transactions * 1000) / (performance.now() - start) };
}
