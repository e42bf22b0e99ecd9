// Builds dist/cli: the launcher, the program's chunks, and the bytecode that a few typical runs compile.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';

const outDir = process.argv[2] ?? 'dist/cli';
// Names stay, for profiles. V8 keeps ASCII source in half the memory.
const minify = { compress: false, mangle: false, codegen: { removeWhitespace: true, asciiOnly: true } };

/** Commander loads this module for subcommands that are other programs, and pcilens has none. */
const withoutChildProcesses = {
  name: 'without-child-processes',
  transform: (code, id) => (/\bcommander\b/.test(id) ? code.replace("require('node:child_process')", '{}') : undefined),
};

function bundle(entry, folder, output) {
  return build({
    configFile: false,
    publicDir: false,
    logLevel: 'warn',
    plugins: [withoutChildProcesses],
    ssr: { noExternal: true, external: ['open'] },
    build: {
      ssr: entry,
      outDir: folder,
      emptyOutDir: true,
      target: 'node20',
      license: folder !== outDir && { fileName: 'licences.md' },
      rolldownOptions: { output: { format: 'cjs', ...output } },
    },
  });
}

await bundle('src/cli/launcher.ts', outDir, { entryFileNames: 'pcilens.js', postBanner: '#!/usr/bin/env node' });
await bundle('src/cli/main.ts', join(outDir, 'chunks'), {
  entryFileNames: 'main.js',
  chunkFileNames: '[name]-[hash].js',
  postBanner: '(function (exports, require, __filename) {',
  postFooter: '})',
  minify,
});
// The page's worker bundles the same libraries, and its own build does not list them.
const app = join(outDir, '../app');
if (existsSync(app)) copyFileSync(join(outDir, 'chunks/licences.md'), join(app, 'licences-engine.md'));
// CommonJS starts sooner than a module does.
writeFileSync(join(outDir, 'package.json'), '{ "type": "commonjs" }\n');
execFileSync(process.execPath, ['scripts/write-code-cache.js', join(outDir, 'pcilens.js')], { stdio: 'pipe' });
