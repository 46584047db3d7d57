g3 1 1 0	# problem pack_4x2_2
 6 5 1 0 2 	# vars, constraints, objectives, ranges, eqns
 5 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 6 6 6 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 16 6 	# nonzeros in Jacobian, obj. gradient
 13 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#on_ellipse[1]
o0	#+
o5	#^
o2	#*
n0.25
v0	#u[1]
n2
o5	#^
o2	#*
n0.5
v2	#v[1]
n2
C1	#on_ellipse[2]
o0	#+
o5	#^
o2	#*
n0.25
v1	#u[2]
n2
o5	#^
o2	#*
n0.5
v3	#v[2]
n2
C2	#inside[1]
o2	#*
o5	#^
o0	#+
v4	#s[1]
n-1
n2
o0	#+
o2	#*
n0.0625
o5	#^
v0	#u[1]
n2
o5	#^
v2	#v[1]
n2
C3	#inside[2]
o2	#*
o5	#^
o0	#+
v5	#s[2]
n-1
n2
o0	#+
o2	#*
n0.0625
o5	#^
v1	#u[2]
n2
o5	#^
v3	#v[2]
n2
C4	#apart[1,2]
o0	#+
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v4	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v5	#s[2]
n0.75
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v4	#s[1]
v2	#v[1]
o16	#-
o2	#*
v5	#s[2]
v3	#v[2]
n2
O0 1	#spread
o0	#+
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v4	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v5	#s[2]
n0.75
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v4	#s[1]
v2	#v[1]
o16	#-
o2	#*
v5	#s[2]
v3	#v[2]
n2
x0	# initial guess
r	#5 ranges (rhs's)
4 1	#on_ellipse[1]
4 1	#on_ellipse[2]
2 1	#inside[1]
2 1	#inside[2]
2 4	#apart[1,2]
b	#6 bounds (on variables)
0 -4 4	#u[1]
0 -4 4	#u[2]
0 -2 2	#v[1]
0 -2 2	#v[2]
0 0 1	#s[1]
0 0 1	#s[2]
k5	#intermediate Jacobian column lengths
3
6
9
12
14
J0 2	#on_ellipse[1]
0 0
2 0
J1 2	#on_ellipse[2]
1 0
3 0
J2 3	#inside[1]
0 0
2 0
4 0
J3 3	#inside[2]
1 0
3 0
5 0
J4 6	#apart[1,2]
0 0
1 0
2 0
3 0
4 0
5 0
G0 6	#spread
0 0
1 0
2 0
3 0
4 0
5 0
