/** From the top down. */
const CORE_LAYERS = ['engine', 'formats', 'firmware', 'emulator', 'registers', 'pci'];
/** Constants and arithmetic, which the page may run outside the worker. */
const SHARED_WITH_PAGE =
  '^src/(pci/(numbers|problems|boot-settings)|engine/(categories|paths/terms|views/topology-metrics|console/script|simulation/change-list))\\.ts$';

const inside = (...folders) => `^src/(${folders.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...CORE_LAYERS.map((layer, depth) =>
      rule(
        `${layer}-imports-downwards`,
        { path: inside(layer) },
        { path: inside('ui', 'cli', ...CORE_LAYERS.slice(0, depth)) },
      ),
    ),
    rule('ui-not-cli', { path: inside('ui') }, { path: inside('cli') }),
    rule('cli-not-ui', { path: inside('cli') }, { path: inside('ui') }),
    rule('node-only-in-cli', { path: '^src/', pathNot: inside('cli') }, { dependencyTypes: ['core'] }),
    rule('react-only-in-ui', { path: '^src/', pathNot: inside('ui') }, { path: 'node_modules/.*\\breact\\b' }),
    rule(
      'page-reaches-core-through-worker',
      { path: [inside('ui'), SHARED_WITH_PAGE], pathNot: '^src/ui/worker\\.ts$' },
      { path: inside(...CORE_LAYERS), pathNot: SHARED_WITH_PAGE, dependencyTypesNot: ['type-only'] },
    ),
    rule('source-stands-alone', { path: '^src/' }, { path: '^(test|e2e|scripts)/' }),
    rule('imports-resolve', {}, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'default'] },
  },
};
