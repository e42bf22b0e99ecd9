// Rebuilds public/pci-names.txt from a pci.ids file: `npm run refresh-names [-- PATH]`.
import { readFileSync, writeFileSync } from 'node:fs';
import { runnerImport } from 'vite';

const { NameTable } = (await runnerImport('./src/pci/name-table.ts')).module;
const source = readFileSync(process.argv[2] ?? '/usr/share/misc/pci.ids', 'utf8');
const version = /^#\s+Version: (\S+)/m.exec(source)?.[1] ?? 'unknown';
const credit = `# Vendor, device and class names from the PCI ID Project (https://pci-ids.ucw.cz/), version ${version}.
# Copyright Martin Mares and Albert Pool. Used under the 3-clause BSD licence: see pci-names.LICENSE.txt.
# Written by scripts/refresh-names.js.
`;
writeFileSync('public/pci-names.txt', credit + new NameTable(source).toText());
