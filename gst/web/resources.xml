<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: LGPL-2.1-or-later -->
<gresources>
  <gresource prefix="/crisp266">
    <file>index.html</file>
    <file>icon.svg</file>
    <file>style.css</file>
    <file>page.js</file>
    <file>link.js</file>
    <file>panel.js</file>
    <file>stage.js</file>
    <file>worker.js</file>
    <file>crisp266-decoder.js</file>
    <file>frame.js</file>
    <file>instance.js</file>
    <file>crisp266-decoder.wasm</file>
  </gresource>
</gresources>
