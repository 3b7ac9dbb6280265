22600 0 2 4
0
10 1e-06 1e-10
body $-1 -1 $-1 $1 $-1 $-1
lump $-1 -1 $-1 $-1 $2 $0
shell $-1 -1 $-1 $-1 $-1 $12
straight-curve
vertex $-1 -1 $-1 $-1 0 $5
point $-1 -1 $-1 0 0 0
vertex $-1 -1 $-1 $-1 0 $7
point $-1 -1 $-1 1 0 0
vertex $-1 -1 $-1 $-1 0 $9
point $-1 -1 $-1 0 1 0
vertex $-1 -1 $-1 $-1 0 $11
point $-1 -1 $-1 0 0 1
face $-1 -1 $-1 $21 $13 $2 $-1 $14 forward
loop $-1 -1 $-1 $-1 $15
plane-surface $-1 -1 $-1 0 0 0 0 0 -1
coedge $-1 -1 $-1 $17 $-1 $-1 $16 forward
edge $-1 -1 $-1 $4 0 $8 1 $-1 $3
coedge $-1 -1 $-1 $19 $-1 $-1 $18 forward
edge $-1 -1 $-1 $8 0 $6 1 $-1 $3
coedge $-1 -1 $-1 $15 $-1 $-1 $20 forward
edge $-1 -1 $-1 $6 0 $4 1 $-1 $3
face $-1 -1 $-1 $30 $22 $2 $-1 $23 forward
loop $-1 -1 $-1 $-1 $24
plane-surface $-1 -1 $-1 0 0 0 0 -1 0
coedge $-1 -1 $-1 $26 $-1 $-1 $25 forward
edge $-1 -1 $-1 $4 0 $6 1 $-1 $3
coedge $-1 -1 $-1 $28 $-1 $-1 $27 forward
edge $-1 -1 $-1 $6 0 $10 1 $-1 $3
coedge $-1 -1 $-1 $24 $-1 $-1 $29 forward
edge $-1 -1 $-1 $10 0 $4 1 $-1 $3
face $-1 -1 $-1 $39 $31 $2 $-1 $32 forward
loop $-1 -1 $-1 $-1 $33
plane-surface $-1 -1 $-1 0 0 0 -1 0 0
coedge $-1 -1 $-1 $35 $-1 $-1 $34 forward
edge $-1 -1 $-1 $4 0 $10 1 $-1 $3
coedge $-1 -1 $-1 $37 $-1 $-1 $36 forward
edge $-1 -1 $-1 $10 0 $8 1 $-1 $3
coedge $-1 -1 $-1 $33 $-1 $-1 $38 forward
edge $-1 -1 $-1 $8 0 $4 1 $-1 $3
face $-1 -1 $-1 $-1 $40 $2 $-1 $41 forward
loop $-1 -1 $-1 $-1 $42
plane-surface $-1 -1 $-1 1 0 0 1 1 1
coedge $-1 -1 $-1 $44 $-1 $-1 $43 forward
edge $-1 -1 $-1 $6 0 $8 1 $-1 $3
coedge $-1 -1 $-1 $46 $-1 $-1 $45 forward
edge $-1 -1 $-1 $8 0 $10 1 $-1 $3
coedge $-1 -1 $-1 $42 $-1 $-1 $47 forward
edge $-1 -1 $-1 $10 0 $6 1 $-1 $3
