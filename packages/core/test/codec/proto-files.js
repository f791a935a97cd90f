import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import protobufjs from 'protobufjs';
import { program } from '../../../../test/support/program.js';

const folder = fileURLToPath(new URL('../fixtures/protobuf/', import.meta.url));
const FILES = ['flight.proto', 'legacy.proto', 'report.proto'];
const root = protobufjs.loadSync(FILES.map((file) => folder + file));

export const typeOf = (name) => root.lookupType(name);

/** The bytes that protoc makes of a message in protobuf's text format. */
export function encodedByProtoc(type, text) {
  const { path, env } = program('protoc');
  return execFileSync(path, [`--encode=${type}`, ...FILES], { cwd: folder, env, input: text });
}
