# The members of galbb.model.dag.Op, in its order (IF is a keyword here). From POWER on, all are unary.
cdef enum:
    VAR
    CONST
    SUM
    MUL
    DIV
    POW
    MIN
    MAX
    ATAN2
    LT
    LE
    EQ
    IF_ELSE
    POWER
    SQRT
    EXP
    LOG
    LOG10
    XLOGX
    SIN
    COS
    TAN
    ASIN
    ACOS
    ATAN
    SINH
    COSH
    TANH
    ASINH
    ACOSH
    ATANH
    ABS
    FLOOR
    CEIL
    OPERATOR_COUNT

# What is known of a function over a whole box, after the decorations of IEEE 1788.
cdef enum:
    PARTIAL  # may be undefined somewhere
    DEFINED
    CONTINUOUS
    SMOOTH  # twice continuously differentiable
