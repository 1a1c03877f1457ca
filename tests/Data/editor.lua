-- Drives the language server through Neovim's own client, and writes what it answered as JSON.
local seen = {}
local client = vim.lsp.start_client({ cmd = { "dotnet", vim.env.TOPO, "lsp" }, flags = { debounce_text_changes = 0 } })
vim.lsp.buf_attach_client(0, client)

local function wait_for_diagnostics(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics")
end

local function ask(method, line, character, more)
  local params = vim.tbl_extend("force", {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  }, more or {})
  return vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)[client].result
end

local function run()
  wait_for_diagnostics(1)
  seen.diagnostic = vim.diagnostic.get(0)[1].message
  local line = { start = { line = 3, character = 0 }, ["end"] = { line = 3, character = 99 } }
  vim.lsp.util.apply_workspace_edit(ask("codeAction", 0, 0, { range = line, context = { diagnostics = {} } })[1].edit, "utf-16")
  wait_for_diagnostics(0)
  seen.completion = ask("completion", 3, 46)[1].label
  seen.relation = ask("hover", 3, 18).contents.value
  seen.plan = ask("hover", 3, 6).contents.value
  seen.definition = ask("definition", 3, 47).range.start.line
  vim.lsp.util.apply_workspace_edit(ask("rename", 3, 27, { newName = "vans" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", 0, 0, { options = { tabSize = 4, insertSpaces = true } }), 1, "utf-16")
  seen.text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local _, fault = pcall(run)
seen.fault = fault or ""
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd("qall!")
