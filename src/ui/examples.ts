/** QEMU machines, each as `lspci -nnvvvxxxx` printed it in the guest. The files in public/examples are gzipped. `two-hosts` is a saved machine, which scripts/write-21555-example.js makes from `legacy-pc`, and `hotplug-bridges` is a QEMU command line. */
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
] as const;
