import { defineConfig } from '@playwright/test';
import { launchOptions } from './scripts/find-chromium.js';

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
    // Each test would otherwise download the whole site.
    serviceWorkers: 'block',
    launchOptions,
  },
});
