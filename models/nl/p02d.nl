g3 1 1 0	# problem p02d
 10 7 1 0 5 	# vars, constraints, objectives, ranges, eqns
 3 0 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 3 0 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 26 5 	# nonzeros in Jacobian, obj. gradient
 4 5	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#c[1]
o2	#*
v2	#x[10]
v0	#x[3]
C1	#c[2]
o2	#*
v2	#x[10]
v1	#x[4]
C2	#c[3]
o16	#-
o2	#*
v2	#x[10]
o0	#+
v0	#x[3]
v1	#x[4]
C3	#c[4]
n0
C4	#c[5]
n0
C5	#c[6]
n0
C6	#c[7]
n0
O0 0	#f
n0
x0	# initial guess
r	#7 ranges (rhs's)
1 0	#c[1]
1 0	#c[2]
4 0	#c[3]
4 0	#c[4]
4 0	#c[5]
4 0	#c[6]
4 0	#c[7]
b	#10 bounds (on variables)
0 0 100	#x[3]
0 0 200	#x[4]
0 1 3	#x[10]
0 0 300	#x[1]
0 0 300	#x[2]
0 0 100	#x[5]
0 0 300	#x[6]
0 0 100	#x[7]
0 0 200	#x[8]
0 0 200	#x[9]
k9	#intermediate Jacobian column lengths
4
8
11
13
15
17
18
21
24
J0 4	#c[1]
0 0
2 0
5 -2.5
7 2
J1 4	#c[2]
1 0
2 0
8 2
9 -1.5
J2 5	#c[3]
0 0
1 0
2 0
3 3
4 1
J3 4	#c[4]
0 -1
1 -1
3 1
4 1
J4 3	#c[5]
0 1
5 -1
7 1
J5 3	#c[6]
1 1
8 1
9 -1
J6 3	#c[7]
6 -1
7 1
8 1
G0 5	#f
3 6
4 16
5 -9
6 10
9 -15
