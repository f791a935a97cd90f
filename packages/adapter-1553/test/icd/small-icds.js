import { loadIcd, parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';

export const ADDRESS = { rt: 1, direction: 'transmit', subaddress: 1 };

/** An ICD whose one message, `m`, has these fields and any further keys. */
export const icdWith = (fields, message, document) =>
  parseIcd({ version: 1, ...document, messages: { m: { ...ADDRESS, ...message, fields } } });

/** The words in text such as `8025 00FF`. */
export const words = (hex) => hex.match(/[\da-f]{4}/gi).map((word) => parseInt(word, 16));

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return expect.fail('nothing was thrown');
}

/** The lines of the error with which reading an ICD fails. */
export function mistakesOf(read) {
  const error = thrownBy(read);
  expect(error.code, error.stack).to.equal('INVALID_ICD');
  return error.message.split('\n');
}

/** Gives the enclosing tests a way to load content as a file of some name. */
export function useFiles() {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'longeron-icd-'))));
  after(() => rmSync(folder, { recursive: true }));
  const withoutFolder = (text) => text.replaceAll(folder + sep, '');

  function load(name, content, options) {
    writeFileSync(join(folder, name), content);
    return loadIcd(join(folder, name), options);
  }

  return {
    load,
    noticesOf: (icd) => icd.notices.map(withoutFolder),
    /** Resolves to the message of the error with which loading fails. */
    async refusal(...file) {
      const error = await load(...file).then(
        () => expect.fail('the ICD was accepted'),
        (error) => error,
      );
      expect(error.code, error.stack).to.equal('INVALID_ICD');
      return withoutFolder(error.message);
    },
  };
}
