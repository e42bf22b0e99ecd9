import { defineConfig } from '@playwright/test';
import { findChromium } from './scripts/find-chromium.js';

const PORT = 4517;
const baseURL = `http://127.0.0.1:${PORT}/`;

export default defineConfig({
  testDir: 'e2e',
  outputDir: 'test-results/browser',
  workers: 2,
  reporter: [['list'], ['json', { outputFile: 'test-results/playwright.json' }]],
  webServer: { command: `node dist/cli/pcilens.js --no-open --port ${PORT}`, url: baseURL },
  use: {
    baseURL,
    viewport: { width: 1280, height: 720 },
    launchOptions: {
      executablePath: findChromium(),
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-domain-reliability',
        '--disable-sync',
        '--no-pings',
        // Some of Chromium's own services ignore the flags above, so no other host resolves or is reached by proxy.
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
        '--no-proxy-server',
      ],
    },
  },
});
