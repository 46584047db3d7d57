g3 1 1 0	# problem pack_2x1_3
 9 9 1 0 3 	# vars, constraints, objectives, ranges, eqns
 9 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 9 9 9 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 0 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 33 9 	# nonzeros in Jacobian, obj. gradient
 13 4	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#on_ellipse[1]
o0	#+
o5	#^
o2	#*
n0.5
v0	#u[1]
n2
o5	#^
v3	#v[1]
n2
C1	#on_ellipse[2]
o0	#+
o5	#^
o2	#*
n0.5
v1	#u[2]
n2
o5	#^
v4	#v[2]
n2
C2	#on_ellipse[3]
o0	#+
o5	#^
o2	#*
n0.5
v2	#u[3]
n2
o5	#^
v5	#v[3]
n2
C3	#inside[1]
o2	#*
o5	#^
o0	#+
v6	#s[1]
n-1
n2
o0	#+
o2	#*
n0.0625
o5	#^
v0	#u[1]
n2
o5	#^
v3	#v[1]
n2
C4	#inside[2]
o2	#*
o5	#^
o0	#+
v7	#s[2]
n-1
n2
o0	#+
o2	#*
n0.0625
o5	#^
v1	#u[2]
n2
o5	#^
v4	#v[2]
n2
C5	#inside[3]
o2	#*
o5	#^
o0	#+
v8	#s[3]
n-1
n2
o0	#+
o2	#*
n0.0625
o5	#^
v2	#u[3]
n2
o5	#^
v5	#v[3]
n2
C6	#apart[1,2]
o0	#+
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v6	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v7	#s[2]
n0.75
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v6	#s[1]
v3	#v[1]
o16	#-
o2	#*
v7	#s[2]
v4	#v[2]
n2
C7	#apart[1,3]
o0	#+
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v6	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v8	#s[3]
n0.75
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v6	#s[1]
v3	#v[1]
o16	#-
o2	#*
v8	#s[3]
v5	#v[3]
n2
C8	#apart[2,3]
o0	#+
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v7	#s[2]
n0.75
v1	#u[2]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v8	#s[3]
n0.75
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v7	#s[2]
v4	#v[2]
o16	#-
o2	#*
v8	#s[3]
v5	#v[3]
n2
O0 1	#spread
o54	# sumlist
6	# (n)
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v6	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v7	#s[2]
n0.75
v1	#u[2]
n2
o5	#^
o0	#+
o2	#*
v6	#s[1]
v3	#v[1]
o16	#-
o2	#*
v7	#s[2]
v4	#v[2]
n2
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v6	#s[1]
n0.75
v0	#u[1]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v8	#s[3]
n0.75
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v6	#s[1]
v3	#v[1]
o16	#-
o2	#*
v8	#s[3]
v5	#v[3]
n2
o5	#^
o0	#+
o2	#*
o0	#+
o2	#*
n0.25
v7	#s[2]
n0.75
v1	#u[2]
o16	#-
o2	#*
o0	#+
o2	#*
n0.25
v8	#s[3]
n0.75
v2	#u[3]
n2
o5	#^
o0	#+
o2	#*
v7	#s[2]
v4	#v[2]
o16	#-
o2	#*
v8	#s[3]
v5	#v[3]
n2
x0	# initial guess
r	#9 ranges (rhs's)
4 1	#on_ellipse[1]
4 1	#on_ellipse[2]
4 1	#on_ellipse[3]
2 1	#inside[1]
2 1	#inside[2]
2 1	#inside[3]
2 4	#apart[1,2]
2 4	#apart[1,3]
2 4	#apart[2,3]
b	#9 bounds (on variables)
0 -2 2	#u[1]
0 -2 2	#u[2]
0 -2 2	#u[3]
0 -1 1	#v[1]
0 -1 1	#v[2]
0 -1 1	#v[3]
0 0 1	#s[1]
0 0 1	#s[2]
0 0 1	#s[3]
k8	#intermediate Jacobian column lengths
4
8
12
16
20
24
27
30
J0 2	#on_ellipse[1]
0 0
3 0
J1 2	#on_ellipse[2]
1 0
4 0
J2 2	#on_ellipse[3]
2 0
5 0
J3 3	#inside[1]
0 0
3 0
6 0
J4 3	#inside[2]
1 0
4 0
7 0
J5 3	#inside[3]
2 0
5 0
8 0
J6 6	#apart[1,2]
0 0
1 0
3 0
4 0
6 0
7 0
J7 6	#apart[1,3]
0 0
2 0
3 0
5 0
6 0
8 0
J8 6	#apart[2,3]
1 0
2 0
4 0
5 0
7 0
8 0
G0 9	#spread
0 0
1 0
2 0
3 0
4 0
5 0
6 0
7 0
8 0
