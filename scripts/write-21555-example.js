// Rewrites the example with an Intel 21555: the legacy PC, with a card that has a processor and a bus of its own.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { createServer } from 'vite';

const vite = await createServer({
  configFile: false,
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
const { sessionOf } = await vite.ssrLoadModule('/test/support/reading.ts');
const { Emulator } = await vite.ssrLoadModule('/src/emulator/emulator.ts');
const { add21555 } = await vite.ssrLoadModule('/src/emulator/intel-21555.ts');
const { writeSaved } = await vite.ssrLoadModule('/src/formats/saved/write.ts');

const { open } = await sessionOf(gunzipSync(readFileSync('public/examples/legacy-pc.lspci')).toString());
const { machine, primaryId, secondaryId } = add21555(open.machine, {
  parentId: '0000:00',
  device: 0x10,
  preloadedBist: 0x80,
});

// What each side's firmware would have done: place the control registers, and turn decoding on.
const emulator = new Emulator(machine);
for (const [id, memory, ports] of [
  [primaryId, 0xe0000000, 0x6000],
  [secondaryId, 0x80000000, 0x1000],
]) {
  const { address } = emulator.tree.byId.get(id);
  emulator.write(address, 0x10, 4, memory);
  emulator.write(address, 0x14, 4, ports);
  emulator.write(address, 0x04, 2, 0x0007);
}
writeFileSync(
  'public/examples/two-hosts.lspci',
  gzipSync(writeSaved({ title: 'Two processors', machine, warnings: [] })),
);
await vite.close();
