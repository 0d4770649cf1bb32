# The build for prebuilds and for installing from source. Sources and flags come from scripts/native/settings.js.
{
  'variables': {
    'print': 'node scripts/native/print-setting.js',
  },
  'targets': [
    {
      'target_name': 'scsynth',
      'sources': ['<!@(<(print) gyp sources)'],
      'include_dirs': ['native'],
      'cflags!': ['-O3', '-fno-exceptions'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti'],
      'cflags_cc': ['<!@(<(print) make compileFlags)', '<!@(<(print) make systemIncludes -isystem)'],
      'ldflags': ['<!@(<(print) make linkFlags)'],
      'libraries': ['<!@(<(print) make libraries)'],
      'actions': [
        {
          'action_name': 'link_engine',
          'inputs': [],
          'outputs': ['<(PRODUCT_DIR)/engine'],
          'action': ['ln', '-sfn', '<!@(<(print) gyp engineFolder)', '<@(_outputs)'],
        },
      ],
    },
  ],
}
