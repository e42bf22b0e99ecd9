/** QEMU's disk controllers. */
import { FIRST_VF_BAR_INDEX } from '../../pci/machine';
import { ariAt, endpointAt, msiAt, msiXAt, powerAt, sataAt, sriovAt } from './capability-plans';
import { numberOption, switchOption, type Options } from './option-values';
import type { PartDefinition, Socket } from './part';
import { INTEL, io, KIB, mem32, mem64, MIB, pref64, qemuPart, RED_HAT, type QemuPlan } from './qemu-part';

const [SCSI, RAID] = [0x010000, 0x010400];
const [LSI, VMWARE] = [0x1000, 0x15ad];

/** The registers, the doorbells, the vector table and the pending bits each start on a page. */
function nvmeLayout(queues: number, vectors: number) {
  const pages = (bytes: number) => Math.ceil(bytes / 0x1000) * 0x1000;
  const table = 0x1000 + pages(8 * queues);
  const pending = table + pages(16 * vectors);
  return { table, pending, size: pending + 8 * Math.ceil(vectors / 64) };
}

function nvme(options: Options, socket: Socket): QemuPlan {
  const count = (name: string, most = 0xffff, least = 0) => numberOption(options, name, most, least);
  const vectors = count('msix_qsize', 2048, 1) ?? 65;
  const { table, pending, size } = nvmeLayout((count('max_ioqpairs') ?? 64) + 1, vectors);
  const [vfs = 0, bufferSize] = [count('sriov_max_vfs', 256), count('cmb_size_mb', 2 ** 20)];
  const perVf = (kind: string) =>
    count(`sriov_max_${kind}_per_vf`) || Math.floor((count(`sriov_${kind}_flexible`) ?? 0) / vfs) || 1;
  const ids = switchOption(options, 'use-intel-id') ? ([INTEL, 0x5845] as const) : ([RED_HAT, 0x0010] as const);
  return {
    ids,
    classCode: 0x010802,
    revision: 2,
    bars: [
      mem64(0, size),
      ...(bufferSize ? [pref64(2, bufferSize * MIB)] : []),
      ...(vfs ? [mem64(FIRST_VF_BAR_INDEX, nvmeLayout(perVf('vq'), perVf('vi')).size)] : []),
    ],
    capabilities: [
      msiXAt(0x40, Math.max(1, vectors - (count('sriov_vi_flexible') ?? 0)), 0, table, pending),
      endpointAt(0x80, socket, { functionReset: true }),
      powerAt(0x60),
      vfs > 0 && ariAt(0x100, 1),
      vfs > 0 && sriovAt(0x120, vfs, ids[1]),
    ],
  };
}

const NVME_OPTIONS = {
  max_ioqpairs: 'How many I/O queue pairs it has.',
  msix_qsize: 'How many MSI-X vectors it has.',
  cmb_size_mb: 'The size of its controller memory buffer, BAR 2, in MiB.',
  sriov_max_vfs: 'How many virtual functions it can have.',
  sriov_vq_flexible: 'Queues to share among the virtual functions.',
  sriov_vi_flexible: 'Vectors to share among the virtual functions.',
};

const symbios = (device: number): QemuPlan => ({
  ids: [LSI, device],
  classCode: SCSI,
  subsystem: [0, 0x1000],
  bars: [io(0, 256), mem32(1, KIB), mem32(2, 8 * KIB)],
});
const amdScsi: QemuPlan = { ids: [0x1022, 0x2020], classCode: SCSI, revision: 0x10, bars: [io(0, 128)] };
const ide = (device: number): QemuPlan => ({ ids: [INTEL, device], classCode: 0x010180, pin: 0, bars: [io(4, 16)] });

export const QEMU_STORAGE: readonly PartDefinition[] = [
  qemuPart('nvme', 'NVMe controller', nvme, { options: NVME_OPTIONS }),
  qemuPart(
    'ich9-ahci',
    'Intel ICH9 SATA controller',
    {
      ids: [INTEL, 0x2922],
      classCode: 0x010601,
      revision: 2,
      bars: [io(4, 32), mem32(5, 4 * KIB)],
      capabilities: [msiAt(0x80), sataAt(0xa8)],
    },
    { aliases: ['ahci'] },
  ),
  qemuPart('piix3-ide', 'Intel PIIX3 IDE controller', ide(0x7010)),
  qemuPart('piix4-ide', 'Intel PIIX4 IDE controller', ide(0x7111)),
  qemuPart('lsi53c895a', 'LSI 53C895A SCSI controller', symbios(0x0012), { aliases: ['lsi'] }),
  qemuPart('lsi53c810', 'LSI 53C810 SCSI controller', symbios(0x0001)),
  qemuPart('am53c974', 'AMD PCscsi controller', amdScsi),
  qemuPart('dc390', 'Tekram DC-390 SCSI controller', amdScsi),
  qemuPart('megasas', 'LSI MegaRAID SAS 1078', {
    ids: [LSI, 0x0060],
    classCode: RAID,
    subsystem: [LSI, 0x1013],
    bars: [mem64(0, 16 * KIB), io(2, 256), mem64(3, 256 * KIB)],
    capabilities: [msiXAt(0x68, 15, 0, 0x2000, 0x3800), msiAt(0x50)],
  }),
  qemuPart('megasas-gen2', 'LSI MegaRAID SAS 2108', (_, socket) => ({
    ids: [LSI, 0x0079],
    classCode: RAID,
    subsystem: [LSI, 0x9261],
    bars: [io(0, 256), mem64(1, 16 * KIB), mem64(3, 256 * KIB)],
    capabilities: [endpointAt(0xa0, socket), msiXAt(0x68, 15, 1, 0x2000, 0x3800), msiAt(0x50)],
  })),
  qemuPart('mptsas1068', 'LSI SAS 1068', {
    ids: [LSI, 0x0054],
    classCode: SCSI,
    subsystem: [LSI, 0x8000],
    bars: [io(0, 256), mem32(1, 16 * KIB), mem32(2, 64 * KIB)],
    capabilities: [msiAt(0x40)],
  }),
  qemuPart('pvscsi', 'VMware paravirtual SCSI controller', (_, socket) => ({
    ids: [VMWARE, 0x07c0],
    classCode: SCSI,
    revision: 2,
    subsystem: [VMWARE, 0x07c0],
    bars: [mem32(0, 32 * KIB)],
    capabilities: [socket.isExpress && endpointAt(0x40, socket), msiAt(0x7c)],
  })),
  qemuPart('sdhci-pci', 'SD host controller', { ids: [RED_HAT, 0x0007], classCode: 0x080501, bars: [mem32(0, 256)] }),
];
