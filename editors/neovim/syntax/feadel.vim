if exists("b:current_syntax")
  finish
endif

syntax keyword feadelStatement add apply constrain cut draw intersect require suppress
syntax keyword feadelDeclaration enum fn let param pub record sketch use as
syntax keyword feadelControl else for if in match
syntax keyword feadelOperator and not or on at turned about
syntax keyword feadelBoolean true false

syntax match feadelType /\<\u\k*/
syntax match feadelCall /\<[[:lower:]_]\k*\ze(/
" These are keywords only where a name could not stand.
syntax match feadelDeclaration /\.\@1<!\<\%(assembly\|builtin\|fails\|feature\|out\|part\|test\)\ze\s\+\%(\%(on\|at\|turned\|about\|and\|or\|in\|for\|if\)\>\)\@!\%(\k\|["{]\)/
syntax match feadelStatement /\%(^\|[;{}]\)\@1<=\s*\%(guide\|mate\|place\)\ze\s\+\%(\k\|[([]\)/

syntax match feadelNumber /\<\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][+-]\=\d\+\)\=\%( \=\%(\%(on\|at\|turned\|about\|and\|or\|for\|if\)\>\)\@!\%(°\|\K\+\%(\^-\=\d\+\)\=\%([*/]\K\+\%(\^-\=\d\+\)\=\)*\)\)\=/
syntax match feadelUnknown /\~/
syntax region feadelText start=/"/ skip=/\\./ end=/"/ oneline
syntax match feadelComment "//.*"
syntax match feadelDoc "///.*"

highlight default link feadelStatement Statement
highlight default link feadelDeclaration Keyword
highlight default link feadelControl Conditional
highlight default link feadelOperator Operator
highlight default link feadelBoolean Boolean
highlight default link feadelType Type
highlight default link feadelCall Function
highlight default link feadelNumber Number
highlight default link feadelUnknown Special
highlight default link feadelText String
highlight default link feadelComment Comment
highlight default link feadelDoc SpecialComment

let b:current_syntax = "feadel"
