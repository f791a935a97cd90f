import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import ts from 'typescript';

describe('the types', () => {
  it('refuse a wrong payload, a missing or misspelt parameter, and a publish on a wildcard', () => {
    const program = ts.createProgram([fileURLToPath(new URL('misuse.ts', import.meta.url))], {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2022,
      lib: ['lib.es2022.d.ts'],
      types: ['node'],
      skipLibCheck: true,
    });
    const problems = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
      const line = file && file.getLineAndCharacterOfPosition(start).line + 1;
      return `line ${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
    expect(problems).to.deep.equal([]);
  });
});
