// Installs the last commit outside the checkout, from `npm pack` and from a git URL, and runs the command line and the app.
import assert from 'node:assert/strict';
import { execSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import { launchOptions } from './find-chromium.js';

const INPUT = resolve('test/fixtures/q35-expanders/lspci-nnvvvxxxx.txt');
const scratch = mkdtempSync(join(tmpdir(), 'pcilens-package-'));
const outputOf = (command, cwd) => execSync(command, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function packedArchive() {
  const clone = join(scratch, 'clone');
  outputOf(`git clone --quiet . "${clone}"`);
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'), 'junction');
  return join(clone, outputOf('npm pack --silent', clone).trim().split('\n').at(-1));
}

async function firstLineOf(stream) {
  for await (const line of createInterface(stream)) return line;
  throw new Error('The server ended without printing its address.');
}

async function check(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{"private":true}');
  outputOf(`npm install --prefer-offline --no-audit --no-fund "${source}"`, folder);
  assert.match(outputOf(`npx --no pcilens show "${INPUT}"`, folder), /81:00\.0/);

  const program = join(folder, 'node_modules/pcilens/dist/cli/pcilens.js');
  const browser = await chromium.launch(launchOptions);
  const server = spawn(process.execPath, [program, INPUT, '--no-open', '--port', '0'], { cwd: folder });
  try {
    const url = await firstLineOf(server.stdout);
    const page = await browser.newPage();
    await page.goto(url);
    await page.getByRole('group', { name: /^Topology/ }).waitFor();
    await page.goto(new URL('standalone.html', url).href);
    await page.getByRole('button', { name: 'Hot-plug bridges' }).waitFor();
  } finally {
    server.kill();
    await browser.close();
  }
  console.log(`${name}: the command line and the app run.`);
}

try {
  await check('pack', packedArchive());
  await check('git', `git+${pathToFileURL(resolve('.')).href}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
