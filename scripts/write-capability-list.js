// Rewrites the list at the end of docs/capabilities.md from the register tables.
import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';
import { runnerImport } from 'vite';

const PAGE = 'docs/capabilities.md';
const { module } = await runnerImport('./test/support/capability-list.ts', { configFile: false });
const [prose] = readFileSync(PAGE, 'utf8').split(module.LIST_HEADING);
writeFileSync(PAGE, await format(`${prose}${module.capabilityList()}`, { parser: 'markdown' }));
