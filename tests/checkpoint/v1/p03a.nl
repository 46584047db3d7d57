g3 1 1 0	# problem p03a
 6 5 1 0 4 	# vars, constraints, objectives, ranges, eqns
 5 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 6 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 15 1 	# nonzeros in Jacobian, obj. gradient
 4 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o2	#*
o2	#*
n0.09755988
v0	#x[1]
v4	#x[5]
C1	#c[2]
o2	#*
o2	#*
n0.0965842812
v1	#x[2]
v5	#x[6]
C2	#c[3]
o2	#*
o2	#*
n0.0391908
v2	#x[3]
v4	#x[5]
C3	#c[4]
o2	#*
o2	#*
n0.03527172
v3	#x[4]
v5	#x[6]
C4	#c[5]
o0	#+
o39	#sqrt
v4	#x[5]
o39	#sqrt
v5	#x[6]
O0 0	#f
n0
x0	# initial guess
r	#5 ranges (rhs's)
4 1	#c[1]
4 0	#c[2]
4 1	#c[3]
4 0	#c[4]
1 4	#c[5]
b	#6 bounds (on variables)
0 0 1	#x[1]
0 0 1	#x[2]
0 0 1	#x[3]
0 0 1	#x[4]
0 1e-05 16	#x[5]
0 1e-05 16	#x[6]
k5	#intermediate Jacobian column lengths
4
6
8
9
12
J0 2	#c[1]
0 1
4 0
J1 3	#c[2]
0 -1
1 1
5 0
J2 3	#c[3]
0 1
2 1
4 0
J3 5	#c[4]
0 -1
1 1
2 -1
3 1
5 0
J4 2	#c[5]
4 0
5 0
G0 1	#f
3 -1
