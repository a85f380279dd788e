// SPDX-License-Identifier: LGPL-2.1-or-later
import js from '@eslint/js';
import globals from 'globals';

export default [
    js.configs.recommended,
    {
        languageOptions: { globals: globals.browser },
        rules: {
            eqeqeq: 'error',
            'max-len': ['error', 120],
            'no-shadow': 'error',
            'no-var': 'error',
            'prefer-const': 'error',
        },
    },
    // Tests run under Node, and hand functions to the browser.
    { files: ['tests/**'], languageOptions: { globals: globals.node } },
];
