// Runs `npm ci` unless node_modules already holds what the lock file names.
import { readFileSync } from 'node:fs';
import { run } from './run.js';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function isInstalled([folder, { version, optional }]) {
  try {
    return readJson(`${folder || '.'}/package.json`).version === version;
  } catch {
    // Most optional packages are binaries for other platforms.
    return optional === true;
  }
}

const isCurrent = Object.entries(readJson('package-lock.json').packages).every(isInstalled);
if (!isCurrent && !run('npm ci --include=dev --no-audit --no-fund')) process.exit(1);
