/** Two 32 GiB BARs against a 48 GiB aperture, on which real OVMF gives up one of them. */
export const APERTURE_TOO_SMALL = `qemu-system-x86_64 -machine q35 -m 4G -nodefaults -cpu qemu64,phys-bits=37 \\
  -fw_cfg name=opt/ovmf/X-PciMmio64Mb,string=49152 \\
  -device pcie-root-port,id=rp1,chassis=1,addr=2 -device pcie-root-port,id=rp2,chassis=2,addr=3 \\
  -device pci-testdev,bus=rp1,membar=32G -device pci-testdev,bus=rp2,membar=32G
`;

/** An Arm board with 1 GiB of 32-bit space, and a graphics card that wants 8 GiB. */
export const BOARD_LOG = `[    0.1] Linux version 6.1.0-arm64 (builder) #1 SMP
[    0.1] Kernel command line: quiet pci=realloc=off,hpmemsize=128M,hpbussize=4
[    1.0] pci_bus 0000:00: root bus resource [bus 00-0f]
[    1.0] pci_bus 0000:00: root bus resource [mem 0x940000000-0x97fffffff] (bus address [0x40000000-0x7fffffff])
[    1.0] pci 0000:00:00.0: [1d87:3588] type 01 class 0x060400
[    1.0] pci 0000:01:00.0: [1002:73ff] type 00 class 0x030000
[    1.0] pci 0000:01:00.0: reg 0x10: [mem 0x00000000-0x1ffffffff 64bit pref]
[    1.0] pci 0000:01:00.0: reg 0x24: [mem 0x00000000-0x0003ffff]
[    1.0] pci 0000:01:00.0: BAR 0: no space for [mem size 0x200000000 64bit pref]
[    1.0] pci 0000:01:00.0: BAR 0: failed to assign [mem size 0x200000000 64bit pref]
[    1.0] pci 0000:00:00.0: PCI bridge to [bus 01]
`;
