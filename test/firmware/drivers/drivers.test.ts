import { describe, expect, test } from 'vitest';
import { status } from '../../../src/engine/drivers/queries';
import { AHCI, consoleOn, UFS, VIRTIO } from '../../support/drivers';
import { fixture, reportOf } from '../../support/reading';

const Q35 = fixture('q35-expanders/lspci-nnvvvxxxx.txt');

describe('SATA', () => {
  test('CAP, PI and the channels are those of QEMU’s ich9-ahci', async () => {
    const { session, run } = await consoleOn(Q35);
    const { printed } = await run('connect 00:1f.2');
    expect(printed).toContain('1 disk, 6 channels of 1 device');
    const { base } = reportOf(session).at('00:1f.2').bars.at(-1);
    // As QEMU 7.2 answered over qtest.
    expect((await run(`memory read ${base}.l`)).printed).toContain('c0141f05');
    expect((await run(`memory read ${(Number(base) + 0xc).toString(16)}.l`)).printed).toContain('0000003f');
  });

  test('channels reach the highest implemented port, and a port multiplier makes 15 devices', async () => {
    const { run } = await consoleOn();
    const { printed } = await run(`model ${AHCI} ports=2 implemented=0x21 disks=5 multiplier=yes; connect ${AHCI}`);
    expect(printed).toContain('6 channels of 15 devices');
    expect(printed).toContain('/Sata(0x5,0xFFFF,0x0)');
  });

  test.each([
    ['pio=4 udma=6', '', 'PIO 4, UDMA 6'],
    ['pio=4 udma=6', 'no-udma=5 no-pio=4', 'PIO 3, UDMA 4'],
    ['pio=1 udma=2', 'no-udma=5', 'PIO 1, UDMA 2'],
    ['pio=3 udma=2', 'no-udma=0', 'PIO 3, no UDMA'],
  ])('a disk with %s and "%s" gets %s', async (disk, options, modes) => {
    const { run } = await consoleOn();
    expect((await run(`model ${AHCI} ${disk}; connect ${AHCI} ${options}`)).printed).toContain(
      `Modelled disk, 64 GiB, ${modes}`,
    );
  });

  test.each([
    ['dumped', fixture('pc-nested-bridges/lspci-nnvvvxxxx.txt')],
    ['built', 'qemu-system-x86_64 -machine pc -nodefaults'],
  ])('a %s IDE controller has two channels of two devices', async (_, input) => {
    const { printed } = await (await consoleOn(input)).run('model 00:01.1 disks=0,3; connect 00:01.1');
    expect(printed).toContain('2 disks, 2 channels of 2 devices');
    expect(printed).toMatch(/Ata\(Primary,Master,0x0\)[^]*Ata\(Secondary,Slave,0x0\)/);
  });
});

describe('virtio', () => {
  test('the regions are those that lspci prints', async () => {
    const { session, run } = await consoleOn(Q35);
    const blocks = Q35.split('\n\n').filter((block) => block.includes('VirtIO: CommonCfg'));
    expect(blocks.length).toBeGreaterThan(0);
    for (const block of blocks) {
      const address = block.slice(0, 7);
      expect((await run(`connect ${address}`)).printed).toContain('accepted');
      const printed = [...block.matchAll(/VirtIO: \w+\s+BAR=(\d) offset=(\w+) size=00001000/g)];
      const { id } = session.overview().outline.find((row) => row.address === address);
      const drawn = status(session.open, id).bars.flatMap(({ title, regions }) =>
        regions.map(({ place, size }) => `${title[4]} ${place} ${size}`),
      );
      expect(drawn.toSorted()).toEqual(
        printed.map(([, bar, offset]) => `${bar} +${parseInt(offset, 16).toString(16)} 4 KiB`).sort(),
      );
    }
  });

  test('negotiation accepts VERSION_1 and the device’s own features, and no ring features', async () => {
    expect((await (await consoleOn()).run(`connect ${VIRTIO}`)).printed).toContain(
      'offered 5, 16, 28, 29, 32; accepted 5, 16, 32',
    );
  });
});

describe('UFS', () => {
  test('lists its logical units with their device paths', async () => {
    const { printed } = await (await consoleOn()).run(`model ${UFS} units=1,6; connect ${UFS}`);
    expect(printed).toMatch(/Logical unit 1: Modelled unit, 4 GiB .*\/UFS\(0x0,0x1\)\n.*\/UFS\(0x0,0x6\)$/);
  });

  test('a 32-bit controller on Seattle reads a block back through a bounce buffer, in a link too', async () => {
    const { session, run } = await consoleOn();
    await run(`model ${UFS} dma32=yes; connect ${UFS}; trace on`);
    const written = await run(`block ${UFS} 1 fffff =c0ffee`);
    expect(written.said).toMatch(/Maps 0x83\w{8} for bus-master read at bus address 0x\w{8}, through a bounce buffer/);
    expect((await run(`block ${UFS} 1 fffff`)).said).toMatch(/copies the bounce buffer back[^]*000: c0 ff ee 00/);
    const opened = await consoleOn(session.link('', {}).url);
    expect((await opened.run(`block ${UFS} 1 fffff`)).printed).toContain('c0 ff ee');
    expect((await opened.run(`block ${UFS} 0 fffff`)).printed).toContain('000: 00 00 00');
  });

  test.each([
    ['7 0', 'no such unit'],
    ['0 100000', 'past its end'],
  ])('refuses unit and block %s', async (place, cause) => {
    const { said, status: outcome } = await (await consoleOn()).run(`connect ${UFS}; block ${UFS} ${place}`);
    expect([outcome, said]).toEqual(['refused', expect.stringContaining(cause)]);
  });
});

describe('a failure names its cause and place, and changes nothing', () => {
  test.each([
    [
      'a BAR outside its window',
      `setpci -s ${UFS} 10.l=70000000`,
      UFS,
      /failed at 0.:0.\.0\. The processor cannot reach.*none of its windows holds it/,
    ],
    ['an unassigned BAR', `setpci -s ${AHCI} 24.l=0`, AHCI, /BAR 5 of 03:00.0 has no address/],
    [
      'a bridge with memory decoding off',
      'setpci -s 01:00.0 COMMAND=0:2',
      VIRTIO,
      /failed at 01:00.0.*Memory Space Enable is clear[^]*COMMAND=0002:0002/,
    ],
    [
      'a bridge with bus mastering off',
      'setpci -s 01:00.0 COMMAND=0:4',
      AHCI,
      /failed at 01:00.0. 03:00.0 cannot reach memory.*Bus Master Enable is clear/,
    ],
    [
      'memory out of reach',
      `dma-window 0 0 remove; model ${UFS} dma32=yes`,
      UFS,
      /out of reach of 05:00.0: it has 32-bit addresses/,
    ],
    ...[AHCI, VIRTIO, UFS].map((each) => [
      `${each} never answering`,
      `model ${each} silent=yes`,
      each,
      /timed out after 1000 ms of emulated time/,
    ]),
  ])('%s', async (_, setUp, address, message) => {
    const { session, run } = await consoleOn();
    expect((await run(setUp)).said).not.toMatch(/no command|refused/);
    const before = session.open;
    expect(await run(`connect ${address}`)).toMatchObject({ status: 'no', printed: expect.stringMatching(message) });
    expect(session.open).toBe(before);
  });
});

test.each([AHCI, VIRTIO, UFS])('stopping %s restores what start changed, and leaves no mapping', async (address) => {
  const { session, run } = await consoleOn();
  await run(`setpci -s ${address} COMMAND=0100`);
  const before = reportOf(session, true).functions;
  await run(`connect ${address}`);
  expect((await run(`setpci -s ${address} COMMAND`)).printed).toBe('0107');
  await run(`disconnect ${address}`);
  expect(reportOf(session, true).functions).toEqual(before);
  const { dma, memory = {} } = session.open.machine;
  expect([dma, memory, session.open.tree.nodes.filter(({ fn }) => fn.memory)]).toEqual([undefined, {}, []]);
});

test('mapping copies in for a read and back for a write, and cannot bounce a common buffer', async () => {
  const { run } = await consoleOn();
  await run(`model ${UFS} dma32=yes; setpci -s ${UFS} COMMAND=4:4; memory write 8100000000.l 11223344`);
  const bounceOf = async (direction) => (await run(`dma ${UFS} map ${direction} 8100000000 4`)).printed;
  const inRam = (busAddress) => (0x80_0000_0000 + Number(busAddress)).toString(16);
  const forRead = await bounceOf('read');
  expect((await run(`memory read ${inRam(forRead)}.l`)).printed).toContain('11223344');
  const forWrite = await bounceOf('write');
  await run(`memory write ${inRam(forWrite)}.l 55667788`);
  expect((await run('memory read 8100000000.l')).printed).toContain('11223344');
  await run(`dma ${UFS} flush; dma ${UFS} unmap ${forWrite}`);
  expect((await run('memory read 8100000000.l')).printed).toContain('55667788');
  expect((await run(`dma ${UFS} map common 8100000000 4`)).said).toContain('a common buffer cannot be bounced');
});

describe('from an excerpt', () => {
  const SMALL_AHCI = `06:00.0 0106: 1b4b:9170 (prog-if 01 [AHCI 1.0])
\tControl: I/O+ Mem+ BusMaster+ SpecCycle- MemWINV- VGASnoop- ParErr- Stepping- SERR- FastB2B- DisINTx-
\tRegion 5: Memory at 60200000 (32-bit, non-prefetchable) [size=512]
`;

  test('an AHCI controller has no more ports than its BAR holds', async () => {
    const { run } = await consoleOn(SMALL_AHCI);
    expect((await run('model 06:00.0 ports=3')).said).toContain('room for the registers of 2 ports');
    expect((await run('connect 06:00.0')).printed).toContain('2 channels');
  });

  test('virtio capabilities that the text only names do not make a legacy device', async () => {
    const { run } = await consoleOn(`00:03.0 0200: 1af4:1041
\tFlags: bus master, fast devsel, latency 0
\tMemory at fe000000 (64-bit, prefetchable) [size=16K]
\tCapabilities: [40] Vendor Specific Information: VirtIO: CommonCfg
`);
    expect((await run('connect 00:03.0')).said).toContain('does not give its virtio capabilities');
  });
});
