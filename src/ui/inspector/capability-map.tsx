import type { InspectedSection } from '../../engine/views/inspection';
import { hex } from '../../pci/numbers';
import { go } from '../store';
import { layoutStrip } from './strip-layout';
import './capability-map.css';

const SPACES = [
  { name: 'Standard space', base: 0, end: 0x100 },
  { name: 'Extended space', base: 0x100, end: 0x1000 },
];
const ARC_HEIGHT = 20;
/** The arcs are drawn this wide and stretched to the strip. */
const ARC_WIDTH = 400;

export function CapabilityMap({ sections, current }: { sections: InspectedSection[]; current: InspectedSection }) {
  return SPACES.map(({ name, base, end }) => {
    const { blocks, arcs } = layoutStrip(sections, base, end);
    if (!blocks.some(({ section }) => section)) return null;
    const isCrowded = blocks.some(({ section, share }) => section && share * 380 < section.short.length * 6.4 + 6);
    return (
      <div key={base} className="strip" role="group" aria-label={name} data-crowded={isCrowded || undefined}>
        <svg viewBox={`0 0 ${ARC_WIDTH} ${ARC_HEIGHT}`} preserveAspectRatio="none" aria-hidden>
          {arcs.map(({ from, to }, index) => {
            const [start, finish] = [from * ARC_WIDTH, to * ARC_WIDTH];
            const top = ARC_HEIGHT - Math.min(ARC_HEIGHT * 1.25, 12 + Math.abs(finish - start) / 14);
            return (
              <g key={index}>
                <path d={`M${start} ${ARC_HEIGHT}C${start} ${top} ${finish} ${top} ${finish} ${ARC_HEIGHT - 3}`} />
                <polygon
                  points={`${finish - 2.5},${ARC_HEIGHT - 5} ${finish + 2.5},${ARC_HEIGHT - 5} ${finish},${ARC_HEIGHT}`}
                />
              </g>
            );
          })}
        </svg>
        <div className="strip-blocks">
          {blocks.map(({ section, share }, index) =>
            section ? (
              <button
                key={index}
                style={{ width: `${share * 100}%` }}
                aria-pressed={section === current}
                aria-label={`${section.name} at 0x${hex(section.offset, 2)}`}
                title={`${section.name}, 0x${hex(section.offset, 2)}`}
                onClick={() => go({ section: section.offset }, 'replace')}
              >
                <span>{section.short}</span>
                <span className="mono">{hex(section.offset, 2)}</span>
              </button>
            ) : (
              <i key={index} style={{ width: `${share * 100}%` }} />
            ),
          )}
        </div>
      </div>
    );
  });
}
