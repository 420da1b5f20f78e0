import { join } from 'node:path';
import { expect } from 'chai';

describe('the types of the decorators', function () {
  this.timeout(120_000);

  for (const experimentalDecorators of [false, true]) {
    it(`infer key functions and refuse wrong ones (${experimentalDecorators ? 'legacy' : 'standard'})`, async () => {
      const { default: ts } = await import('typescript');
      const sample = join(import.meta.dirname, 'sample.ts');
      const program = ts.createProgram([sample], {
        strict: true,
        experimentalDecorators,
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.NodeNext,
        lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts', 'lib.esnext.decorators.d.ts'],
        types: [],
        noEmit: true,
      });
      const file = program.getSourceFile(sample);
      const faults = program.getSemanticDiagnostics(file).map(({ start, messageText }) => {
        return `line ${file.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
      });
      expect(faults).to.eql([]);
    });
  }
});
