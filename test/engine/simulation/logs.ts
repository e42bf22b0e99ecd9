/** Made-up kernel logs of a PC, in the wording of Linux 6.12. */
const logOf = (...parts) =>
  parts
    .flatMap((part) => part.trim().split('\n'))
    .map((line, at) => `[    1.${String(at).padStart(6, '0')}] ${line}\n`)
    .join('');

const HOST = `Linux version 6.12.0-amd64 (builder) #1 SMP
pci_bus 0000:00: root bus resource [io  0x1000-0xffff window]
pci_bus 0000:00: root bus resource [mem 0xc0000000-0xdfffffff window]
pci_bus 0000:00: root bus resource [mem 0x800000000-0x8ffffffff window]
pci_bus 0000:00: root bus resource [bus 00-ff]
pci 0000:00:1f.0: [8086:2918] type 00 class 0x060100 conventional PCI endpoint
pci 0000:00:02.0: [1b36:000c] type 01 class 0x060400 PCIe Root Port`;

const SLOT = 'AttnBtn- PwrCtrl- MRL- AttnInd- PwrInd- HotPlug+ Surprise+';

/** A root port, a switch and its one port, which all have the windows `windows`. */
const switchWith = (...windows) =>
  [
    ['00:02.0', '01-03'],
    ['01:00.0', '02-03', 'Upstream'],
    ['02:00.0', '03', 'Downstream'],
  ]
    .flatMap(([at, buses, type]) =>
      [
        ...(type ? [`[104c:8232] type 01 class 0x060400 PCIe Switch ${type} Port`] : []),
        `PCI bridge to [bus ${buses}]`,
        ...windows,
      ].map((line) => `pci 0000:${at}: ${line}`),
    )
    .join('\n');

const MEMORY = 'bridge window [mem 0xc0000000-0xc01fffff]';
const PREFETCHABLE = 'bridge window [mem 0x800000000-0x8001fffff 64bit pref]';

const CARD = `pcieport 0000:02:00.0: pciehp: Slot #1 ${SLOT}
pcieport 0000:02:00.0: pciehp: Slot(1): Card present`;

const LARGE_CARD = `${CARD}
pci 0000:03:00.0: [10ee:903f] type 00 class 0x120000 PCIe Endpoint
pci 0000:03:00.0: BAR 0 [mem 0x00000000-0x0fffffff 64bit pref]
pci 0000:03:00.0: BAR 0 [mem size 0x10000000 64bit pref]: can't assign; no space
pci 0000:03:00.0: BAR 0 [mem size 0x10000000 64bit pref]: failed to assign`;

/** A 256 MiB card is plugged in behind 2 MiB windows that firmware set. */
export const HOT_ADD_INTO_FIRMWARE_WINDOWS = logOf(HOST, switchWith(MEMORY, PREFETCHABLE), LARGE_CARD);

/** The same, but it was the kernel that sized the windows. */
export const HOT_ADD_INTO_KERNEL_WINDOWS = logOf(
  HOST,
  switchWith(`${MEMORY}: assigned`, `${PREFETCHABLE}: assigned`),
  LARGE_CARD,
);

/** A bridge is plugged into a port that has one bus number. */
export const HOT_ADD_WITHOUT_BUS = logOf(
  HOST,
  switchWith(MEMORY, PREFETCHABLE),
  CARD,
  `pci 0000:03:00.0: [1b36:000e] type 01 class 0x060400 PCIe to PCI/PCI-X bridge
pci 0000:03:00.0: No bus number available for hot-added bridge`,
);

const withEmptyPort = (...lines) =>
  logOf(
    HOST,
    switchWith(MEMORY, PREFETCHABLE).replace(/\npci 0000:02:00.0: bridge window .*pref]/, ''),
    `pci 0000:02:01.0: [104c:8233] type 01 class 0x060400 PCIe Switch Downstream Port
pci 0000:02:01.0: PCI bridge to [bus 04]
pci 0000:02:01.0: ${PREFETCHABLE}`,
    ...lines.map((line) => `pci 0000:02:00.0: bridge window ${line}`),
  ).replace(/(0[12])-03\]/g, '$1-04]');

/** Firmware gave all the prefetchable space to one of two empty ports. */
export const SPARE_ROOM_REFUSED = withEmptyPort(
  '[mem 0x00100000-0x000fffff 64bit pref] to [bus 03] add_size 800000 add_align 100000',
  '[mem size 0x00800000 64bit pref]: failed to assign',
);

/** A filter has dropped the device that needs 1 GiB. */
export const CONTENTS_FILTERED_OUT = withEmptyPort('[mem size 0x40000000 64bit pref]: failed to assign');

/** A driver asks for 8 GiB in an aperture of 4 GiB, and goes back to 256 MiB. */
export const RESIZE_REFUSED = logOf(
  HOST,
  `pci 0000:00:02.0: PCI bridge to [bus 01]
pci 0000:00:02.0: bridge window [mem 0x800000000-0x80fffffff 64bit pref]
pci 0000:01:00.0: [1002:73ff] type 00 class 0x030000 PCIe Legacy Endpoint
pci 0000:01:00.0: BAR 0 [mem 0x800000000-0x80fffffff 64bit pref]
amdgpu 0000:01:00.0: BAR 0 [mem 0x800000000-0x80fffffff 64bit pref]: releasing
pcieport 0000:00:02.0: bridge window [mem 0x800000000-0x80fffffff 64bit pref]: releasing
pcieport 0000:00:02.0: bridge window [mem size 0x200000000 64bit pref]: failed to assign
amdgpu 0000:01:00.0: BAR 0 [mem size 0x200000000 64bit pref]: failed to assign
pcieport 0000:00:02.0: PCI bridge to [bus 01]
pcieport 0000:00:02.0: bridge window [mem 0x800000000-0x80fffffff 64bit pref]
amdgpu 0000:01:00.0: BAR 0 [mem 0x800000000-0x80fffffff 64bit pref]: assigned`,
);

/** An FPGA is programmed after the boot, and comes back with a larger BAR. */
export const RESCAN_INTO_SMALL_WINDOW = logOf(
  HOST,
  `pci 0000:00:02.0: PCI bridge to [bus 01]
pci 0000:00:02.0: ${MEMORY}
pci 0000:01:00.0: [10ee:903f] type 00 class 0x120000 PCIe Endpoint
pci 0000:01:00.0: BAR 0 [mem 0xc0000000-0xc00fffff]
pci 0000:01:00.0: [10ee:903f] type 00 class 0x120000 PCIe Endpoint
pci 0000:01:00.0: BAR 0 [mem 0x00000000-0x00ffffff]
pci 0000:01:00.0: BAR 0 [mem size 0x01000000]: failed to assign`,
);
