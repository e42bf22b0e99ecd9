// Gives the browser tests a Chromium: the one on PATH, else Debian's package, else Playwright's own download.
import { existsSync, readFileSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { findChromium } from './find-chromium.js';
import { run } from './run.js';

// Not its derivatives: Ubuntu's package only installs a snap, which containers cannot run.
const isDebian = existsSync('/etc/os-release') && /^ID="?debian"?$/m.test(readFileSync('/etc/os-release', 'utf8'));

function installWithApt() {
  const apt = `${process.getuid() === 0 ? '' : 'sudo '}env DEBIAN_FRONTEND=noninteractive apt-get`;
  return run(`${apt} update`) && run(`${apt} install --yes --no-install-recommends chromium`);
}

const isReady =
  findChromium() ||
  existsSync(chromium.executablePath()) ||
  (isDebian && installWithApt()) ||
  run('playwright install chromium');
if (!isReady) {
  console.error('Could not install Chromium. Put `chromium` on PATH, and run `npm test` again.');
  process.exit(1);
}
