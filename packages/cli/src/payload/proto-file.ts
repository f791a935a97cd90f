import { protobuf, type Schema } from '@longeron/core';
import { decodeText } from '@longeron/core/internal';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import protobufjs from 'protobufjs';
import { whyNot } from '../shell/file-error.js';

/** The schema of one message type of a .proto file. Fields keep the names that the file gives them. */
export async function loadProtoType(path: string, name: string): Promise<Schema> {
  const root = new protobufjs.Root();
  root.resolvePath = (origin, target) => (origin === '' ? resolve(target) : findImport(origin, target));
  root.fetch = (file, done) => {
    readFile(file).then(
      (bytes) => done(null as never, decodeText(bytes).text),
      (error) =>
        done(new Error(file === resolve(path) ? whyNot(error) : `its import ${file}: ${whyNot(error)}`)),
    );
  };
  try {
    await root.load(path, { keepCase: true });
    root.resolveAll();
  } catch (error) {
    throw new Error(`cannot read ${path} (${whyNot(error)})`, { cause: error });
  }

  const types = typesIn(root);
  const wanted = `.${name.replace(/^\./, '')}`;
  const exact = types.filter(({ fullName }) => fullName === wanted);
  const found = exact.length > 0 ? exact : types.filter(({ fullName }) => fullName.endsWith(wanted));
  if (found.length === 1) return protobuf(found[0]!).schema!;
  const choices = (found.length > 0 ? found : types).map(({ fullName }) => fullName.slice(1)).join(', ');
  throw new Error(
    `${path} has ${found.length > 0 ? 'more than one' : 'no'} message ${name}; it has ${choices || 'none'}`,
  );
}

/** An import is written from the root of a tree of files, which is the importer's folder or one above it. */
function findImport(origin: string, target: string): string {
  for (let folder = dirname(origin); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(resolve(folder, target))) return resolve(folder, target);
  }
  return target;
}

function typesIn(namespace: protobufjs.NamespaceBase): protobufjs.Type[] {
  return namespace.nestedArray.flatMap((nested) => [
    ...(nested instanceof protobufjs.Type ? [nested] : []),
    ...('nestedArray' in nested ? typesIn(nested as protobufjs.NamespaceBase) : []),
  ]);
}
