import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, SIGSTEP } from '../support/command-line';
import { temporaryFolder } from '../support/folders';

const SESSION = `
vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
local place = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 2, character = 8 } }
local hover = vim.lsp.buf_request_sync(0, 'textDocument/hover', place, 60000)[1].result
io.stdout:write(vim.json.encode({ diagnostic = vim.diagnostic.get(0)[1].message, hover = hover.contents.value }))`;

test("the documented set-up gives Debian's Neovim diagnostics and hovers", () => {
  const page = fs.readFileSync(path.join(ROOT, 'docs/editor.md'), 'utf8');
  const folder = temporaryFolder({
    'init.lua': /```lua\n([^`]*start_client[^`]*)```/.exec(page)[1],
    'session.lua': SESSION,
    'a.sigstep': 'arch arm64\nuse fex\nassert refcount == 0 at mian\nasm {\nmain: ret\n}\n',
  });
  fs.symlinkSync(SIGSTEP, path.join(folder, 'sigstep'));
  const args = ['--headless', '-n', '-u', 'init.lua', 'a.sigstep', '-c', 'luafile session.lua', '-c', 'qall!'];
  const { stdout } = spawnSync('nvim', args, {
    cwd: folder,
    env: { HOME: folder, PATH: `${folder}:${process.env.PATH}` },
    encoding: 'utf8',
  });
  expect(JSON.parse(stdout)).toEqual({
    diagnostic: expect.stringContaining('mian'),
    hover: expect.stringContaining('watch refcount'),
  });
});
