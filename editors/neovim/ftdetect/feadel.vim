autocmd BufRead,BufNewFile *.fdl setlocal filetype=feadel
