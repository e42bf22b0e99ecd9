/**
 * The files in public/examples are gzipped inputs of any format. The first four are lspci's output in QEMU guests;
 * scripts/write-21555-example.js makes `two-hosts`.
 */
export const EXAMPLES = [
  { key: 'accelerators', title: 'Accelerator server', about: 'Two switches, four large-BAR cards and two NICs' },
  { key: 'workstation', title: 'Workstation', about: 'NVMe, USB, a NIC and IOMMU groups' },
  { key: 'arm-server', title: 'Arm server', about: 'A switch, a legacy bridge and an SMMU' },
  { key: 'legacy-pc', title: 'Legacy PC', about: 'Bridges three deep, ROMs and two root buses' },
  { key: 'two-hosts', title: 'Two processors', about: 'An Intel 21555 between a PC and an I/O card' },
  {
    key: 'hotplug-bridges',
    title: 'Hot-plug bridges',
    about: 'Three hot-adds to try: type “help hot-add” in the console',
  },
  { key: 'bring-up', title: 'Board bring-up', about: 'AHCI, virtio and UFS on AMD Seattle, with drivers to run' },
  { key: 'no-space', title: 'BAR: no space', about: 'Two 32 GiB BARs that OVMF cannot place, and the fix' },
] as const;
