" Highlights FG, FG⁻, SLIO* and CG. Of two items that start at one place, the later wins.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax iskeyword @,48-57,_,',192-214,216-255
syntax sync fromstart

syntax cluster flowgrainToken contains=flowgrainOperator,flowgrainInvalid,flowgrainNumber,flowgrainConstructor
syntax cluster flowgrainToken add=flowgrainModule,flowgrainConstant,flowgrainKeyword,flowgrainType,flowgrainLabel
syntax cluster flowgrainToken add=flowgrainLabels,flowgrainString,flowgrainComment
syntax cluster flowgrainInLabels contains=flowgrainLabelName,flowgrainLabel,flowgrainOperator,flowgrainConstant
syntax cluster flowgrainInLabels add=flowgrainLabelGroup,flowgrainComment

syntax match flowgrainOperator "[-+*/%!^@|=<>?&⊔⊓⊑→⇒×•∀]\|:[:=]\|[=!<>]=\|=>\|\\/\|/\\"
syntax match flowgrainInvalid "\<\d\k*"
syntax match flowgrainNumber "\<\d\+\>"
syntax match flowgrainConstructor "\<[[:upper:]]\k*"
syntax match flowgrainModule "\<[[:upper:]]\k*\ze\.\k"
syntax match flowgrainConstant "[⊥⊤]"

syntax keyword flowgrainKeyword at bind case data do done else end export forall fst fun if import in inl inr input let
syntax keyword flowgrainKeyword match new not of output raise rec ret snd then toLabeled try type unlabel while with λ Lb
syntax keyword flowgrainKeyword declassify endorse nextgroup=flowgrainFunction skipwhite
syntax keyword flowgrainType bool int list ref string unit C Labeled SLIO
syntax keyword flowgrainConstant bot false nil top true

" A word that is no keyword is marked only where it acts as one.
syntax match flowgrainType "\<array\ze\s\+\%(int\|bool\|string\|unit\|list\|ref\)\>"
syntax match flowgrainKeyword "\%(\%(^\|;\|\<export\)\s*\)\@20<=\<exception\ze\s\+[[:upper:]]\k*\>\.\@!"
syntax match flowgrainKeyword "\%(\%(^\|;\)\s*\)\@20<=\<trace\ze\s*:[:=]\@!"
syntax match flowgrainKeyword "\<and\ze\s\+\k[^=]*==\@!"
syntax match flowgrainKeyword "\%(\<import\s*\"[^\"]*\"\s*\)\@200<=as\>"

syntax match flowgrainLabel "\<'\k\+\|[@^]\@1<=[[:upper:]]\k*"
syntax match flowgrainLabelName "\<[[:upper:]]\k*" contained
syntax region flowgrainLabels matchgroup=flowgrainBracket start="[@^]\@1<=[({]" end="[)}]\|$" contains=@flowgrainInLabels
syntax region flowgrainLabelGroup matchgroup=flowgrainBracket start="[({]" end="[)}]" contained contains=@flowgrainInLabels

syntax keyword flowgrainFactor powerset dual integrity contained
syntax region flowgrainLattice matchgroup=flowgrainKeyword start="\<lattice\>" matchgroup=NONE end=";\|^\ze\%(def\|input\|output\)\>"
      \ contains=flowgrainFactor,@flowgrainInLabels

syntax keyword flowgrainContract requires ensures contained
syntax match flowgrainFunction "\%(\<\%(def\|declassify\|endorse\)\s\+\)\@40<=\k\+" contained
syntax region flowgrainGroup matchgroup=flowgrainBracket start="[@^]\@1<![({[]" end="[]})]\|^\zedef\>" contained
      \ contains=flowgrainGroup,@flowgrainToken
syntax region flowgrainHead matchgroup=flowgrainKeyword start="\<def\>" matchgroup=flowgrainOperator end="[=!<>:]\@1<!=[=>[]\@!\|<-\|^\zedef\>"
      \ contains=flowgrainFunction,flowgrainContract,flowgrainGroup,@flowgrainToken

syntax match flowgrainBadEscape "\\." contained
syntax match flowgrainEscape +\\\%(["\\/bfnrt]\|u\x\{4}\)+ contained
syntax region flowgrainString start=+"+ end=+"\|$+ contains=flowgrainEscape,flowgrainBadEscape
syntax match flowgrainComment "//.*" contains=@Spell
syntax region flowgrainComment start="/\*" end="\*/" contains=@Spell

highlight default link flowgrainBadEscape flowgrainInvalid
highlight default link flowgrainComment Comment
highlight default link flowgrainConstant Constant
highlight default link flowgrainConstructor Identifier
highlight default link flowgrainContract flowgrainKeyword
highlight default link flowgrainEscape SpecialChar
highlight default link flowgrainFactor flowgrainKeyword
highlight default link flowgrainFunction Function
highlight default link flowgrainInvalid Error
highlight default link flowgrainKeyword Keyword
highlight default link flowgrainLabel Special
highlight default link flowgrainLabelName flowgrainLabel
highlight default link flowgrainModule Include
highlight default link flowgrainNumber Number
highlight default link flowgrainOperator Operator
highlight default link flowgrainString String
highlight default link flowgrainType Type

let b:current_syntax = 'flowgrain'
