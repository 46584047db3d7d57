g3 1 1 0	# problem p13
 3 2 1 0 2 	# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 3 1 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 4 2 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o16	#-
o2	#*
v0	#x[1]
v1	#x[3]
C1	#c[2]
n0
O0 0	#f
o0	#+
o2	#*
n35
o5	#^
v0	#x[1]
n0.6
o2	#*
n35
o5	#^
v2	#x[2]
n0.6
x0	# initial guess
r	#2 ranges (rhs's)
4 -5000	#c[1]
4 15000	#c[2]
b	#3 bounds (on variables)
0 1e-05 34	#x[1]
0 100 300	#x[3]
0 1e-05 17	#x[2]
k2	#intermediate Jacobian column lengths
1
3
J0 2	#c[1]
0 600
1 -50
J1 2	#c[2]
1 50
2 600
G0 2	#f
0 0
2 0
