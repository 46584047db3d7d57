g3 1 1 0	# problem p08
 2 2 1 0 0 	# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 1 2 1 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 4 2 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o16	#-
o5	#^
v0	#x[1]
n2
C1	#c[2]
n0
O0 0	#f
o54	# sumlist
3	# (n)
o5	#^
v0	#x[1]
n4
o2	#*
n-14
o5	#^
v0	#x[1]
n2
o16	#-
o5	#^
v1	#x[2]
n2
x0	# initial guess
r	#2 ranges (rhs's)
1 -2	#c[1]
1 8	#c[2]
b	#2 bounds (on variables)
0 -8 10	#x[1]
0 0 10	#x[2]
k1	#intermediate Jacobian column lengths
2
J0 2	#c[1]
0 -2
1 1
J1 2	#c[2]
0 -1
1 1
G0 2	#f
0 24
1 0
