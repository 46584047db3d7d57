g3 1 1 0	# problem p09
 6 6 1 0 3 	# vars, constraints, objectives, ranges, eqns
 0 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 3 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 14 6 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
n0
C1	#c[2]
n0
C2	#c[3]
n0
C3	#c[4]
n0
C4	#c[5]
n0
C5	#c[6]
n0
O0 0	#f
o54	# sumlist
3	# (n)
o5	#^
v0	#x[1]
n0.6
o5	#^
v1	#x[2]
n0.6
o5	#^
v2	#x[3]
n0.4
x0	# initial guess
r	#6 ranges (rhs's)
4 0	#c[1]
4 0	#c[2]
4 0	#c[3]
1 4	#c[4]
1 4	#c[5]
1 6	#c[6]
b	#6 bounds (on variables)
0 1e-05 3	#x[1]
0 1e-05 4	#x[2]
0 1e-05 4	#x[3]
0 0 2	#x[4]
0 0 2	#x[5]
0 0 6	#x[6]
k5	#intermediate Jacobian column lengths
2
5
7
10
12
J0 3	#c[1]
0 -3
1 1
3 -3
J1 3	#c[2]
1 -2
2 1
4 -2
J2 2	#c[3]
3 4
5 -1
J3 2	#c[4]
0 1
3 2
J4 2	#c[5]
1 1
4 1
J5 2	#c[6]
2 1
5 1
G0 6	#f
0 0
1 0
2 -4
3 2
4 5
5 -1
