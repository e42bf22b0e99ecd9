// Runs every test, also after one kind has failed. Reports go to test-results/, where count-results.js reads them.
import { run } from './run.js';

const hasBrowser = run('node scripts/install-chromium.js');
const unitTestsPass = run('vitest run --reporter=default --reporter=json --outputFile.json=test-results/vitest.json');
const browserTestsPass = run('npm run build') && hasBrowser && run('playwright test');
process.exit(unitTestsPass && browserTestsPass ? 0 : 1);
