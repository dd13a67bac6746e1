" Not `setfiletype`, which would yield to a guess from the file's text.
autocmd BufRead,BufNewFile *.fg,*.fgm,*.slio,*.cg set filetype=flowgrain
