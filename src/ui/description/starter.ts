export const STARTER_NAME = 'machine.yaml';

export const STARTER = `# Edit this, and the picture follows.
pcilens: 1
platform: q35
firmware: edk2
settings:
  ram: 8G
  mmio64: 128G

devices:
  - part: root-port
    devices:
      - part: switch
        devices:
          - part: gpu
            memory: 16G
            repeat: 2
  - part: root-port
    repeat: 2
    width: 4
    devices: [nvme-drive]
  - part: root-port
    devices:
      - { part: sriov-nic, vfs: 8 }
  - part: root-port
    hotplug: true
    mem-reserve: 64M
`;
