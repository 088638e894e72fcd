vim.bo.commentstring = "// %s"
vim.bo.comments = ":///,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.softtabstop = 4
vim.bo.smartindent = true
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

---@type string[]
local command = vim.g.feadel_command or { "feadel", "lsp" }

-- A hover window has this file type too, but no file.
if vim.bo.buftype ~= "" or vim.fn.executable(command[1]) == 0 then
  return
end

---@type table
local config = { name = "feadel", cmd = command, root_dir = vim.fn.getcwd() }

if vim.lsp.start then
  vim.lsp.start(config)
else
  -- Neovim 0.7 does not share a server among buffers by itself.
  if not (vim.g.feadel_client and vim.lsp.get_client_by_id(vim.g.feadel_client)) then
    vim.g.feadel_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.feadel_client)
end
